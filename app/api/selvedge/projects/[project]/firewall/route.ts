import { editFirewall, firewallChangeInput } from "@/lib/control/cdn/firewall/edit-firewall";
import { getFirewall, getFirewallInput } from "@/lib/control/cdn/firewall/read-firewall";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(getFirewall).describe(
  "Get a version of the firewall, with a page of its IP blocks",
  getFirewallInput,
);
export const PATCH = liveRoute(editFirewall).describe(
  "Stage a change to the firewall",
  firewallChangeInput,
);
