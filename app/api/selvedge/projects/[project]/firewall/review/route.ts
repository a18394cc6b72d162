import { reviewInput } from "@/lib/control/cdn/config/version-transitions";
import { reviewFirewall } from "@/lib/control/cdn/firewall/publish-firewall";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(reviewFirewall).describe(
  "See whose changes to the firewall are staged, and what an action would do to them",
  reviewInput,
);
