import { z } from "zod";
import type { Live } from "@/lib/changes/commit-changes";
import type { Context } from "@/lib/core/context";
import { parseInput } from "@/lib/core/parse-input";
import { cacheProfileSchema } from "@/lib/protocol/sites";
import { projectInput, requireProject } from "./access";
import { changeProject } from "./change-project";
import { explainTakenName, projectNameInput } from "./project-name";
import { loadProject, type Project } from "./read-projects";

export const updateProjectInput = z.object({
  ...projectInput,
  name: projectNameInput.optional(),
  allowCacheBypass: z.boolean().optional(),
  cacheProfile: cacheProfileSchema.optional(),
});

/** A renamed project keeps its host names, so that links to it keep working. */
export async function updateProject(ctx: Context, raw: unknown): Promise<Live<Project>> {
  const { team, project: idOrName, ...details } = parseInput(updateProjectInput, raw);
  const project = await requireProject(ctx, { team, project: idOrName }, "project:write");
  return changeProject(ctx, project, "project.update", async (tx) => {
    await tx.project.update({ where: { id: project.id }, data: details }).catch(explainTakenName);
    return { value: await loadProject(ctx, tx, project.id), details };
  });
}
