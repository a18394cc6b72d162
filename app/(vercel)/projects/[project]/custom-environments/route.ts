import { apiRoute } from "@/lib/http/api-route";
import { projectScopeInput } from "@/lib/projects/access";
import { getProject } from "@/lib/projects/read-projects";

/** Selvedge has only the three standard environments. Vercel's CLI asks all the same. */
export const GET = apiRoute(async (ctx, input) => {
  await getProject(ctx, input);
  return { environments: [] };
}).describe("List custom environments, of which there are none", projectScopeInput);
