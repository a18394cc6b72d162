import { configVersionInput, getConfig } from "@/lib/control/cdn/firewall/vercel-configs";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(getConfig).describe(
  "Get a whole version of the firewall",
  configVersionInput,
);
