import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { listRedirectsVersions } from "@/lib/control/cdn/redirects/list-redirects";
import {
  updateRedirectsVersion,
  updateVersionInput,
} from "@/lib/control/cdn/redirects/publish-redirects";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { vercelVersion } from "@/lib/control/http/redirects/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => ({
  versions: (await listRedirectsVersions(ctx, input)).map(vercelVersion),
})).describe("List the redirects' versions", projectScopeInput);

export const POST = apiRoute(async (ctx, input) => {
  const updated = await updateRedirectsVersion(ctx, input);
  return liveResponse(updated, { version: vercelVersion(updated.value) });
}).describe("Publish, restore or discard a version of the redirects", updateVersionInput);
