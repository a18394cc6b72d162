import { checkDomain, teamDomainInput } from "@/lib/control/cdn/domains/team-domains";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(checkDomain).describe(
  "Get a domain, with what DNS says of it and should say",
  teamDomainInput,
);
