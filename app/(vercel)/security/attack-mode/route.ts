import { attackModeInput, endAttackMode } from "@/lib/control/cdn/firewall/vercel-overview";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(endAttackMode).describe(
  "Switch attack mode off. It cannot be switched on",
  attackModeInput,
);
