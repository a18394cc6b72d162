import {
  addBypass,
  addBypassInput,
  listBypasses,
  listBypassesInput,
  removeBypass,
  removeBypassInput,
} from "@/lib/control/cdn/firewall/system-bypass";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(listBypasses).describe(
  "List the addresses that rate limits leave alone",
  listBypassesInput,
);
export const POST = liveRoute(addBypass).describe(
  "Exempt an address from rate limits",
  addBypassInput,
);
export const DELETE = liveRoute(removeBypass).describe(
  "End an address's exemption",
  removeBypassInput,
);
