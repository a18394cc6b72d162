import { apiRoute } from "@/lib/http/api-route";
import { projectScopeInput } from "@/lib/projects/access";
import { getProject } from "@/lib/projects/read-projects";

export const GET = apiRoute(async (ctx, input) => ({
  project: await getProject(ctx, input),
})).describe("Get a project", projectScopeInput);
