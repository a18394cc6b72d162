import { auditProject } from "@/lib/control/base/audit";
import type { Append } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { newId, randomLabel } from "@/lib/control/base/ids";
import { deploymentChange, projectChange } from "@/lib/control/cdn/config/edge-config";
import type { Environment } from "@/lib/protocol/log/sites";
import { localHostname } from "../domains/hostnames";
import { type Deployment, toDeployment } from "./deployment";
import { droppedConfigWarning } from "./dropped-config";
import { defaultOriginHost, originHostWarning } from "./origin-host";

/** The columns that say what a deployment serves. */
export type Content = Omit<
  Prisma.DeploymentCreateManyInput,
  "id" | "projectId" | "environment" | "hostname" | "replacedId" | "creatorName" | "createdAt"
> & { warnings?: string[] };

interface NewDeployment {
  project: { id: string; name: string; team: { id: string } };
  environment: Environment;
  content: Content;
}

/** Records a deployment and, for production, makes it live. The caller holds the project's lock. */
export async function insertDeployment(
  ctx: Context,
  tx: Transaction,
  append: Append,
  { project, environment, content }: NewDeployment,
): Promise<Deployment> {
  const projectId = project.id;
  const goesLive = environment === "production";
  const { productionDeployment: live, originHost } = await tx.project.findUniqueOrThrow({
    where: { id: projectId },
    select: {
      originHost: true,
      productionDeployment: {
        select: { id: true, originUrl: true, config: true, redirectCount: true },
      },
    },
  });
  const replaced = goesLive ? live : null;
  const warnings = [
    replaced && !content.config && droppedConfigWarning(replaced),
    originHost === "visitor" && originHostWarning(replaced?.originUrl, content.originUrl),
    ...(content.warnings ?? []),
  ].filter((warning) => typeof warning === "string");
  const row = await tx.deployment.create({
    data: {
      ...content,
      warnings,
      id: newId("dpl"),
      projectId,
      environment,
      hostname: localHostname(project.name, randomLabel(9)),
      replacedId: replaced?.id ?? null,
      creatorName: ctx.actor.name,
      createdAt: new Date(),
    },
  });
  const { id, originUrl, fileCount, promotedFromId } = row;
  const decided = originUrl && !originHost ? defaultOriginHost(ctx.settings, originUrl) : undefined;
  if (decided) await tx.project.update({ where: { id: projectId }, data: { originHost: decided } });
  await auditProject(tx, ctx, project, "deployment.create", {
    id,
    environment,
    originUrl,
    fileCount,
    promotedFromId,
    originHost: decided,
  });
  if (goesLive)
    await tx.project.update({ where: { id: projectId }, data: { productionDeploymentId: id } });
  await append(await deploymentChange(tx, id));
  await append(await projectChange(tx, projectId));
  return toDeployment(ctx.settings, row);
}
