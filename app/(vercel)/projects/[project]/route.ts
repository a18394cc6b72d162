import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { vercelProject } from "@/lib/http/vercel-shapes";
import { deleteProject } from "@/lib/projects/delete-project";
import { getProject } from "@/lib/projects/read-projects";
import { updateProject } from "@/lib/projects/update-project";

export const GET = apiRoute(async (ctx, input) => vercelProject(await getProject(ctx, input)));

export const PATCH = apiRoute(async (ctx, input) => {
  const updated = await updateProject(ctx, input);
  return liveResponse(updated, vercelProject(updated.value));
});

export const DELETE = apiRoute(async (ctx, input) =>
  liveResponse(await deleteProject(ctx, input), undefined, 204),
);
