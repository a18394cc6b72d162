import { listProjects, listProjectsInput } from "@/lib/control/cdn/projects/read-projects";
import { createProject, createProjectInput } from "@/lib/control/cdn/projects/write-projects";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { pagination, vercelProject } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listProjects(ctx, input);
  return { projects: page.items.map(vercelProject), pagination: pagination(page) };
}).describe("List a team's projects", listProjectsInput);

export const POST = apiRoute(async (ctx, input) => {
  const created = await createProject(ctx, input);
  return liveResponse(created, vercelProject(created.value));
}).describe("Create a project", createProjectInput);
