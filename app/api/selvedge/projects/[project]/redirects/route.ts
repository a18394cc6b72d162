import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { deleteRedirects } from "@/lib/redirects/edit-redirects";
import { listRedirects } from "@/lib/redirects/list-redirects";

export const GET = apiRoute(listRedirects);

export const DELETE = apiRoute(async (ctx, input) => {
  const staged = await deleteRedirects(ctx, input);
  return liveResponse(staged, staged.value);
});
