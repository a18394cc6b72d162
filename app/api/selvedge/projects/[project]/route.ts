import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  project: await getProject(ctx, input),
})).describe("Get a project", projectScopeInput);
