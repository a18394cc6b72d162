import { z } from "zod";
import {
  LOOK_UP,
  lockProject,
  projectInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import { retireHostnames } from "@/lib/control/base/changes/retired-hostnames";
import type { Context } from "@/lib/control/base/context";
import { expectedInput } from "@/lib/control/base/expected";
import { type Page, pageInput, toPage } from "@/lib/control/base/pagination";
import { parseInput } from "@/lib/control/base/parse-input";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { SelvedgeError } from "@/lib/protocol/errors";
import { environmentSchema } from "@/lib/protocol/log/sites";
import { projectChange } from "../config/edge-config";
import {
  BULKY_COLUMNS,
  branchInput,
  type Deployment,
  findDeployment,
  requireSeenLive,
  toDeployment,
} from "./deployment";
import { insertDeployment } from "./insert-deployment";
import { contentInput, prepareContent } from "./prepare-content";
import { raiseDeploymentEvents } from "./raise-event";
import { releaseFiles } from "./sweep-files";
import { confirmDeployed, markDeployed } from "./upload-files";

const PAGE_SIZE = 20;
const LATEST_STORABLE_MS = Date.UTC(9999, 0);

export const deployInput = contentInput.extend({
  ...projectInput,
  ...expectedInput,
  environment: environmentSchema.default("preview"),
  gitBranch: branchInput.optional().describe("A preview takes over the domains that follow it"),
});

/** A new deployment has its own cache key, so it starts with nothing cached but unchanged static files. */
export async function createDeployment(ctx: Context, raw: unknown): Promise<Live<Deployment>> {
  refuseProtections(raw);
  const { environment, expected, gitBranch, ...input } = parseInput(deployInput, raw);
  const project = await requireProject(ctx, input, `deploy:${environment}`);
  const { content, hashes } = await prepareContent(ctx, project.id, input);
  // Outside the transaction, which a long list would hold open. At worst, files are kept for nothing.
  await markDeployed(ctx.db, project.id, hashes);
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    await requireSeenLive(tx, project.id, expected);
    await confirmDeployed(tx, project.id, hashes);
    return insertDeployment(ctx, tx, append, {
      project,
      environment,
      content: { ...content, gitBranch },
    });
  });
}

export const listDeploymentsInput = z.object({
  ...projectInput,
  ...pageInput,
  environment: environmentSchema.optional(),
});

export async function listDeployments(
  ctx: Context,
  raw: unknown,
): Promise<Page<Deployment & { live: boolean }>> {
  const { limit = PAGE_SIZE, until, environment, ...input } = parseInput(listDeploymentsInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const createdAt =
    until === undefined ? undefined : { lte: new Date(Math.min(until, LATEST_STORABLE_MS)) };
  const rows = await ctx.db.deployment.findMany({
    where: { projectId: project.id, environment, createdAt },
    omit: BULKY_COLUMNS,
    include: { liveIn: { select: { id: true } } },
    orderBy: { createdAt: "desc" },
    take: limit + 1,
  });
  const items = rows.map((row) => ({
    ...toDeployment(ctx.settings, row),
    live: row.liveIn !== null,
  }));
  return toPage(items, limit, (item) => item.createdAt);
}

/** `deployment` is its id, host name or URL. */
export const deploymentInput = z.object({
  ...projectInput,
  deployment: z.string({ error: "Name a deployment." }).trim().min(1, "Name a deployment."),
});

/** A deployment, with the text of its `vercel.json`. */
export async function getDeployment(
  ctx: Context,
  raw: unknown,
): Promise<Deployment & { config: string | null }> {
  const input = parseInput(deploymentInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const row = await findDeployment(ctx.db, project.id, input.deployment);
  return { ...toDeployment(ctx.settings, row), config: row.config };
}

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
    await retireHostnames(tx, "deployment", [hostname]);
    await auditProject(tx, ctx, project, "deployment.delete", { id, environment, hostname });
    const deployment = toDeployment(ctx.settings, row);
    await raiseDeploymentEvents(tx, ctx, project, deployment, ["deployment.cleanup"]);
    // A domain that follows the branch goes back to its preview before this one.
    if (row.gitBranch) await append(await projectChange(tx, projectId));
    await append({ kind: "deployment-removed", deploymentId: id });
    return deployment;
  });
  if (manifest) {
    await releaseFiles(ctx, project, manifest).catch((err: unknown) =>
      ctx.log.warn({ err, deploymentId: id }, "The files of a deleted deployment are kept"),
    );
  }
  return deleted;
}
