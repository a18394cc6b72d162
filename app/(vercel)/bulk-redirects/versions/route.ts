import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { projectScopeInput } from "@/lib/projects/access";
import { vercelVersion } from "@/lib/redirects/http/vercel-shapes";
import { listRedirectsVersions } from "@/lib/redirects/read-versions";
import { updateRedirectsVersion, updateVersionInput } from "@/lib/redirects/update-version";

export const GET = apiRoute(async (ctx, input) => ({
  versions: (await listRedirectsVersions(ctx, input)).map(vercelVersion),
})).describe("List the redirects' versions", projectScopeInput);

export const POST = apiRoute(async (ctx, input) => {
  const updated = await updateRedirectsVersion(ctx, input);
  return liveResponse(updated, { version: vercelVersion(updated.value) });
}).describe("Publish, restore or discard a version of the redirects", updateVersionInput);
