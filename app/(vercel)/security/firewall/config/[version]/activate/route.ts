import { activateConfig, configVersionInput } from "@/lib/control/cdn/firewall/vercel-configs";
import { liveRoute } from "@/lib/control/http/api-route";

export const POST = liveRoute(activateConfig).describe(
  "Publish the firewall's draft, or restore a version",
  configVersionInput,
);
