import {
  lockProject,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/project-access";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";

export async function deleteProject(ctx: Context, raw: unknown): Promise<Live<void>> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "project:delete");
  const { id: projectId, name } = project;
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    await ctx.subscriber.deletingProject(tx, ctx, { projectId });
    await tx.project.delete({ where: { id: projectId } });
    await auditProject(tx, ctx, project, "project.delete", { name });
    await append({ kind: "project-removed", projectId });
  });
}
