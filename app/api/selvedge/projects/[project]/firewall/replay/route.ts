import {
  replayFirewall,
  replayFirewallInput,
} from "@/lib/control/cdn/rules/replay/replay-firewall";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(replayFirewall).describe(
  "Run recent requests through the live and the staged firewall",
  replayFirewallInput,
);
