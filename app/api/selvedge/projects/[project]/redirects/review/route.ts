import { reviewInput } from "@/lib/control/cdn/config/version-transitions";
import { reviewRedirects } from "@/lib/control/cdn/redirects/publish-redirects";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(reviewRedirects).describe(
  "See whose changes to the redirects are staged, and what an action would do to them",
  reviewInput,
);
