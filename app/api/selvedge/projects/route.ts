import { listProjects, listProjectsInput } from "@/lib/control/cdn/projects/read-projects";
import { createProject, createProjectInput } from "@/lib/control/cdn/projects/write-projects";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listProjects(ctx, input);
  return { projects: items, next };
}).describe("List a team's projects", listProjectsInput);

export const POST = apiRoute(async (ctx, input) => {
  const created = await createProject(ctx, input);
  return liveResponse(created, { project: created.value });
}).describe("Create a project", createProjectInput);
