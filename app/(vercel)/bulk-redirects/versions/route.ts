import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { vercelVersion } from "@/lib/redirects/http/vercel-shapes";
import { listRedirectsVersions } from "@/lib/redirects/read-versions";
import { updateRedirectsVersion } from "@/lib/redirects/update-version";

export const GET = apiRoute(async (ctx, input) => ({
  versions: (await listRedirectsVersions(ctx, input)).map(vercelVersion),
}));

export const POST = apiRoute(async (ctx, input) => {
  const updated = await updateRedirectsVersion(ctx, input);
  return liveResponse(updated, { version: vercelVersion(updated.value) });
});
