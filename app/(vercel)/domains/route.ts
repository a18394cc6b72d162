import { listTeamDomains, listTeamDomainsInput } from "@/lib/control/cdn/domains/team-domains";
import { apiRoute } from "@/lib/control/http/api-route";
import { vercelTeamDomain } from "@/lib/control/http/vercel-domains";
import { pagination } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listTeamDomains(ctx, input);
  return { domains: page.items.map(vercelTeamDomain), pagination: pagination(page) };
}).describe("List the domains of a team's projects", listTeamDomainsInput);
