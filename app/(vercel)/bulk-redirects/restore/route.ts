import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { namedRedirectsInput, revertRedirects } from "@/lib/redirects/edit-redirects";
import { vercelVersion } from "@/lib/redirects/http/vercel-shapes";

export const POST = apiRoute(async (ctx, input) => {
  const reverted = await revertRedirects(ctx, input);
  return liveResponse(reverted, {
    ...reverted.value,
    version: vercelVersion(reverted.value.version),
  });
}).describe("Undo staged changes to some redirects", namedRedirectsInput);
