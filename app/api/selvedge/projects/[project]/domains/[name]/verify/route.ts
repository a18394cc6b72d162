import { namedDomainInput } from "@/lib/control/cdn/domains/read-domains";
import { verifyDomain } from "@/lib/control/cdn/domains/verify-domain";
import { liveRoute } from "@/lib/control/http/api-route";

export const POST = liveRoute(verifyDomain).describe(
  "Verify a domain, as the dashboard does",
  namedDomainInput,
);
