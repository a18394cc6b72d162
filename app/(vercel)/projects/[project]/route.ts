import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import { getProject } from "@/lib/control/cdn/projects/read-projects";
import {
  deleteProject,
  deleteProjectInput,
  updateProject,
  updateProjectInput,
} from "@/lib/control/cdn/projects/write-projects";
import { visibleSecrets } from "@/lib/control/cdn/protection/bypass-secrets";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { vercelProject } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => ({
  ...vercelProject(await getProject(ctx, input)),
  ...(await visibleSecrets(ctx, input)),
})).describe("Get a project", projectScopeInput);

export const PATCH = apiRoute(async (ctx, input) => {
  const updated = await updateProject(ctx, input);
  return liveResponse(updated, vercelProject(updated.value));
}).describe("Change a project's name or settings", updateProjectInput);

export const DELETE = apiRoute(async (ctx, input) =>
  liveResponse(await deleteProject(ctx, input), undefined, 204),
).describe("Delete a project", deleteProjectInput);
