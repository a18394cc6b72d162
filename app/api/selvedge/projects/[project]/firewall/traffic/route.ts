import {
  readFirewallTraffic,
  readFirewallTrafficInput,
} from "@/lib/control/cdn/traffic/read-firewall-traffic";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readFirewallTraffic).describe(
  "Get what the firewall has matched over a range, and the busiest clients",
  readFirewallTrafficInput,
);
