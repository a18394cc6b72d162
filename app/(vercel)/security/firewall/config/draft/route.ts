import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { firewallChangeInput, stageChange } from "@/lib/control/cdn/firewall/edit-firewall";
import {
  changeFirewallVersion,
  changeFirewallVersionInput,
} from "@/lib/control/cdn/firewall/publish-firewall";
import { getConfig, withConfig } from "@/lib/control/cdn/firewall/vercel-configs";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute((ctx, input) =>
  getConfig(ctx, { ...input, version: "draft" }),
).describe("Get the firewall's draft", projectScopeInput);
export const PATCH = liveRoute(withConfig(stageChange)).describe(
  "Stage a change to the firewall, and get the draft",
  firewallChangeInput,
);
export const DELETE = liveRoute((ctx, input) =>
  changeFirewallVersion(ctx, { ...(input as object), id: "draft", action: "discard" }),
).describe("Discard the firewall's draft", changeFirewallVersionInput, { fixed: ["id", "action"] });
