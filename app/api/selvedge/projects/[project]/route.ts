import { apiRoute } from "@/lib/http/api-route";
import { getProject, getProjectInput } from "@/lib/projects/read-projects";

export const GET = apiRoute(async (ctx, input) => ({
  project: await getProject(ctx, input),
})).describe("Get a project", getProjectInput);
