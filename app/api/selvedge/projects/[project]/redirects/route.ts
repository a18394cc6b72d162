import { deleteRedirects, namedRedirectsInput } from "@/lib/control/cdn/redirects/edit-redirects";
import { listRedirects, listRedirectsInput } from "@/lib/control/cdn/redirects/list-redirects";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(listRedirects).describe("List redirects", listRedirectsInput);

export const DELETE = apiRoute(async (ctx, input) => {
  const staged = await deleteRedirects(ctx, input);
  return liveResponse(staged, staged.value);
}).describe("Stage the removal of redirects", namedRedirectsInput);
