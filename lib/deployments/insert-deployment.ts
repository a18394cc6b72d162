import type { Append } from "@/lib/changes/commit-changes";
import { projectChange } from "@/lib/changes/edge-config";
import { audit } from "@/lib/core/audit";
import type { Context } from "@/lib/core/context";
import { newId, randomLabel } from "@/lib/core/ids";
import type { Transaction } from "@/lib/db/client";
import type { Environment } from "@/lib/protocol/sites";
import { type Deployment, toDeployment } from "./deployment";
import { localHostname } from "./hostnames";

interface NewDeployment {
  project: { id: string; name: string; team: { id: string } };
  environment: Environment;
  originUrl: string;
}

/** Records a deployment and, for production, makes it live. The caller holds the project's lock. */
export async function insertDeployment(
  ctx: Context,
  tx: Transaction,
  append: Append,
  { project, environment, originUrl }: NewDeployment,
): Promise<Deployment> {
  const projectId = project.id;
  const hostname = localHostname(project.name, randomLabel(9));
  const deployment = { id: newId("dpl"), projectId, environment, hostname, originUrl };
  const row = await tx.deployment.create({ data: { ...deployment, creatorName: ctx.actor.name } });
  const details = { id: row.id, environment, originUrl };
  await audit(tx, ctx, {
    action: "deployment.create",
    teamId: project.team.id,
    projectId,
    details,
  });
  if (environment === "production") {
    await tx.project.update({ where: { id: projectId }, data: { productionDeploymentId: row.id } });
  }
  await append({
    kind: "deployment",
    deployment: { ...deployment, manifest: null, routes: [], redirectTable: null },
  });
  await append(await projectChange(tx, projectId));
  return toDeployment(ctx.settings, row);
}
