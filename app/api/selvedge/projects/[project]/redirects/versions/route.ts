import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { listRedirectsVersions } from "@/lib/control/cdn/redirects/list-redirects";
import {
  updateRedirectsVersion,
  updateVersionInput,
} from "@/lib/control/cdn/redirects/publish-redirects";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  versions: await listRedirectsVersions(ctx, input),
})).describe("List the redirects' versions", projectScopeInput);

export const POST = apiRoute(async (ctx, input) => {
  const updated = await updateRedirectsVersion(ctx, input);
  return liveResponse(updated, { version: updated.value });
}).describe("Publish, restore or discard a version of the redirects", updateVersionInput);
