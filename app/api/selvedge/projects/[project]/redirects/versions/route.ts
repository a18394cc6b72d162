import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { listRedirectsVersions } from "@/lib/redirects/read-versions";
import { updateRedirectsVersion } from "@/lib/redirects/update-version";

export const GET = apiRoute(async (ctx, input) => ({
  versions: await listRedirectsVersions(ctx, input),
}));

export const POST = apiRoute(async (ctx, input) => {
  const updated = await updateRedirectsVersion(ctx, input);
  return liveResponse(updated, { version: updated.value });
});
