import { namedRedirectsInput, revertRedirects } from "@/lib/control/cdn/redirects/edit-redirects";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { vercelVersion } from "@/lib/control/http/redirects/vercel-shapes";

export const POST = apiRoute(async (ctx, input) => {
  const reverted = await revertRedirects(ctx, input);
  return liveResponse(reverted, {
    ...reverted.value,
    version: vercelVersion(reverted.value.version),
  });
}).describe("Undo staged changes to some redirects", namedRedirectsInput);
