import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import {
  changeFirewallVersion,
  changeFirewallVersionInput,
} from "@/lib/control/cdn/firewall/publish-firewall";
import { listFirewallVersions } from "@/lib/control/cdn/firewall/read-firewall";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  versions: await listFirewallVersions(ctx, input),
})).describe("List the firewall's versions", projectScopeInput);
export const POST = liveRoute(changeFirewallVersion).describe(
  "Publish, restore or discard a version of the firewall",
  changeFirewallVersionInput,
);
