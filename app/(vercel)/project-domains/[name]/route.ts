import { getTeamDomain, teamDomainInput } from "@/lib/control/cdn/domains/team-domains";
import { apiRoute } from "@/lib/control/http/api-route";
import { vercelDomain } from "@/lib/control/http/vercel-domains";

export const GET = apiRoute(async (ctx, input) =>
  vercelDomain(await getTeamDomain(ctx, input)),
).describe("Find a project's domain by its name alone", teamDomainInput);
