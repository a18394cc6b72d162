import { getTeamDomain, teamDomainInput } from "@/lib/control/cdn/domains/team-domains";
import { apiRoute } from "@/lib/control/http/api-route";
import { vercelDomain } from "@/lib/control/http/vercel-domains";
import { pagination } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const items = [vercelDomain(await getTeamDomain(ctx, input))];
  return { projectDomains: items, pagination: pagination({ items, next: null }) };
}).describe("List where a domain is used, which is one project", teamDomainInput);
