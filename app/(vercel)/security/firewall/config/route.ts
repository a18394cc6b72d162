import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import {
  applyChange,
  firewallChangeInput,
  putFirewall,
  putFirewallInput,
} from "@/lib/control/cdn/firewall/edit-firewall";
import { listConfigs, withConfig } from "@/lib/control/cdn/firewall/vercel-configs";
import { apiRoute, liveResponse, liveRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(listConfigs).describe(
  "Get the live firewall, its draft and its latest versions",
  projectScopeInput,
);
export const PUT = apiRoute(async (ctx, input) => {
  const live = await withConfig(putFirewall)(ctx, input);
  return liveResponse(live, { active: live.value });
}).describe("Replace the live firewall", putFirewallInput);
export const PATCH = liveRoute(withConfig(applyChange)).describe(
  "Make one change to the live firewall",
  firewallChangeInput,
);
