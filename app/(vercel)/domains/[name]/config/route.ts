import { checkDomain, teamDomainInput } from "@/lib/control/cdn/domains/team-domains";
import { apiRoute } from "@/lib/control/http/api-route";
import { vercelDomainConfig } from "@/lib/control/http/vercel-domains";

export const GET = apiRoute(async (ctx, input) =>
  vercelDomainConfig(await checkDomain(ctx, input)),
).describe("Ask DNS whether a domain points here", teamDomainInput);
