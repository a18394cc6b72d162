import {
  getTeamDomain,
  removeTeamDomain,
  teamDomainInput,
} from "@/lib/control/cdn/domains/team-domains";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { vercelTeamDomain } from "@/lib/control/http/vercel-domains";

export const GET = apiRoute(async (ctx, input) => ({
  domain: vercelTeamDomain(await getTeamDomain(ctx, input)),
})).describe("Get one of a team's domains", teamDomainInput);

export const DELETE = apiRoute(async (ctx, input) => {
  const removed = await removeTeamDomain(ctx, input);
  return liveResponse(removed, { uid: removed.value.name });
}).describe("Remove a domain from whichever project has it", teamDomainInput);
