import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { apiRoute } from "@/lib/control/http/api-route";

/** Selvedge has only the three standard environments. Vercel's CLI asks all the same. */
export const GET = apiRoute(async (ctx, input) => {
  await getProject(ctx, input);
  return { environments: [] };
}).describe("List custom environments, of which there are none", projectScopeInput);
