import { LOOK_UP } from "@/lib/control/accounts/teams/access";
import { lockProject, requireProject } from "@/lib/control/accounts/teams/project-access";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { deploymentInput } from "./deploy";
import { type Deployment, findDeployment, toDeployment } from "./deployment";
import { releaseFiles } from "./sweep-files";

/** Deletes a deployment that is not live. It takes the right to deploy to its environment. */
export async function deleteDeployment(ctx: Context, raw: unknown): Promise<Live<Deployment>> {
  const input = parseInput(deploymentInput, raw);
  const { id: projectId } = await requireProject(ctx, input, LOOK_UP);
  const { id, environment, hostname, manifest } = await findDeployment(
    ctx.db,
    projectId,
    input.deployment,
  );
  const project = await requireProject(ctx, input, `deploy:${environment}`);

  const deleted = await commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const row = await findDeployment(tx, projectId, id);
    if (await tx.project.count({ where: { productionDeploymentId: id } })) {
      throw new SelvedgeError(
        "conflict",
        "Visitors get this deployment. Promote another or roll back, and then delete it.",
      );
    }
    // Deployments that replaced this one now roll back to the one that it replaced, but never to themselves.
    const { replacedId } = row;
    const successors = { projectId, replacedId: id };
    if (replacedId) {
      await tx.deployment.updateMany({
        where: { ...successors, id: replacedId },
        data: { replacedId: null },
      });
    }
    await tx.deployment.updateMany({ where: successors, data: { replacedId } });
    await tx.deployment.delete({ where: { id } });
    await auditProject(tx, ctx, project, "deployment.delete", { id, environment, hostname });
    await append({ kind: "deployment-removed", deploymentId: id });
    return toDeployment(ctx.settings, row);
  });
  if (manifest) {
    await releaseFiles(ctx, project, manifest).catch((err: unknown) =>
      ctx.log.warn({ err, deploymentId: id }, "The files of a deleted deployment are kept"),
    );
  }
  return deleted;
}
