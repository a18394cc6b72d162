import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { createProject } from "@/lib/projects/create-project";
import { listProjects } from "@/lib/projects/read-projects";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listProjects(ctx, input);
  return { projects: items, next };
});

export const POST = apiRoute(async (ctx, input) => {
  const created = await createProject(ctx, input);
  return liveResponse(created, { project: created.value });
});
