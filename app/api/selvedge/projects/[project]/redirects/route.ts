import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { deleteRedirects, namedRedirectsInput } from "@/lib/redirects/edit-redirects";
import { listRedirects, listRedirectsInput } from "@/lib/redirects/list-redirects";

export const GET = apiRoute(listRedirects).describe("List redirects", listRedirectsInput);

export const DELETE = apiRoute(async (ctx, input) => {
  const staged = await deleteRedirects(ctx, input);
  return liveResponse(staged, staged.value);
}).describe("Stage the removal of redirects", namedRedirectsInput);
