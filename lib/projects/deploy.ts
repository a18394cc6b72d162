import { z } from "zod";
import { commitChanges, type Live } from "@/lib/changes/commit-changes";
import type { Context } from "@/lib/core/context";
import { parseInput } from "@/lib/core/parse-input";
import { type Deployment, toDeployment } from "@/lib/deployments/deployment";
import { insertDeployment } from "@/lib/deployments/insert-deployment";
import { originUrlInput, requireDiallable } from "@/lib/deployments/origin-url";
import { environmentSchema } from "@/lib/protocol/sites";
import { lockProject, projectInput, requireProject } from "./access";

const deployInput = z.object({
  ...projectInput,
  originUrl: originUrlInput,
  environment: environmentSchema.default("preview"),
});

const RECENT_DEPLOYMENTS = 20;

/** A new deployment has its own cache key, so it starts with nothing cached. */
export async function createDeployment(ctx: Context, raw: unknown): Promise<Live<Deployment>> {
  const { environment, originUrl, ...input } = parseInput(deployInput, raw);
  const project = await requireProject(ctx, input, `deploy:${environment}`);
  await requireDiallable(originUrl, ctx.settings.dialPolicy);
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    return insertDeployment(ctx, tx, append, { project, environment, originUrl });
  });
}

export async function listDeployments(ctx: Context, raw: unknown): Promise<Deployment[]> {
  const project = await requireProject(ctx, parseInput(z.object(projectInput), raw), "team:read");
  const rows = await ctx.db.deployment.findMany({
    where: { projectId: project.id },
    orderBy: { createdAt: "desc" },
    take: RECENT_DEPLOYMENTS,
  });
  return rows.map((row) => toDeployment(ctx.settings, row));
}
