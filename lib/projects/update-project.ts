import { z } from "zod";
import { commitChanges, type Live } from "@/lib/changes/commit-changes";
import { projectChange } from "@/lib/changes/edge-config";
import { audit } from "@/lib/core/audit";
import type { Context } from "@/lib/core/context";
import { parseInput } from "@/lib/core/parse-input";
import { lockProject, projectInput, requireProject } from "./access";
import { explainTakenName, projectNameInput } from "./project-name";
import { loadProject, type Project } from "./read-projects";

const updateProjectInput = z.object({
  ...projectInput,
  name: projectNameInput.optional(),
  allowCacheBypass: z.boolean().optional(),
});

/** A renamed project keeps its host names, so that links to it keep working. */
export async function updateProject(ctx: Context, raw: unknown): Promise<Live<Project>> {
  const { team, project: idOrName, ...details } = parseInput(updateProjectInput, raw);
  const project = await requireProject(ctx, { team, project: idOrName }, "project:write");
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    await tx.project.update({ where: { id: project.id }, data: details }).catch(explainTakenName);
    await audit(tx, ctx, {
      action: "project.update",
      teamId: project.team.id,
      projectId: project.id,
      details,
    });
    await append(await projectChange(tx, project.id));
    return loadProject(ctx, tx, project.id);
  });
}
