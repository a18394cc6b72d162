import { z } from "zod";
import { lockProject, projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { OriginHealth } from "@/lib/protocol/origins/health";
import type { HealthCheck, Pool } from "@/lib/protocol/origins/pool";
import { isSame } from "@/lib/protocol/text/same-json";
import { projectChange, readDeployment } from "../config/edge-config";
import { type Deployment, findDeployment, poolDetails, readPool, toDeployment } from "./deployment";
import { readOriginHealth } from "./origin-health";
import { originHostWarning } from "./origin-host";
import { checkOrigins, firstOrigin, healthCheckInput, originsInput } from "./pool-input";

export const listOriginsInput = z.object({
  ...projectInput,
  deployment: z.string().trim().min(1).optional().describe("By default, the one in production"),
});

/** The named deployment, or else the live one, provided that it has origins. */
async function findWithOrigins(tx: Transaction, projectId: string, reference?: string) {
  const row = reference
    ? await findDeployment(tx, projectId, reference)
    : await tx.deployment.findFirst({ where: { liveIn: { id: projectId } } });
  if (!row) throw new SelvedgeError("not_found", "The project has no production deployment.");
  const { id, originUrl } = row;
  if (originUrl === null)
    throw new SelvedgeError("bad_request", `${id} serves static files, and has no origin.`);
  return { ...row, originUrl };
}

export interface OriginList {
  deploymentId: string;
  origins: OriginHealth[];
  healthCheck: HealthCheck | null;
}

export async function listOrigins(ctx: Context, raw: unknown): Promise<OriginList> {
  const input = parseInput(listOriginsInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const row = await findWithOrigins(ctx.db, project.id, input.deployment);
  const [health] = await readOriginHealth(ctx, row.id);
  const { healthCheck } = readPool(row);
  return { deploymentId: row.id, origins: health?.origins ?? [], healthCheck };
}

export const updateOriginsInput = listOriginsInput.extend({
  ...expectedInput,
  origins: originsInput.optional(),
  healthCheck: healthCheckInput.nullish().describe("Null removes it"),
});

/**
 * Changes where a deployment is served from. It keeps its id, and so its cache. Even a preview takes
 * the right to deploy to production, since a domain may be pinned to it, or its promotion be under way.
 */
export async function updateOrigins(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ deployment: Deployment; warnings: string[] }>> {
  const input = parseInput(updateOriginsInput, raw);
  const project = await requireProject(ctx, input, "deploy:production");
  const found = await findWithOrigins(ctx.db, project.id, input.deployment);
  if (input.origins) await checkOrigins(input.origins, ctx.settings.dialPolicy, found.originUrl);

  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const row = await findWithOrigins(tx, project.id, input.deployment);
    if (row.id !== found.id)
      throw new SelvedgeError("conflict", `Production has just moved to ${row.id}. Try again.`);
    const { deployedUrl = row.originUrl, ...before } = readPool(row);
    requireUnchanged("the origins", input.expected, before);
    const { origins = before.origins, healthCheck = before.healthCheck } = input;
    if (isSame({ origins, healthCheck }, before))
      return { deployment: toDeployment(ctx.settings, row), warnings: [] };

    const { id } = row;
    const pool: Pool = { origins, healthCheck, deployedUrl };
    const { project: own, ...updated } = await tx.deployment.update({
      where: { id },
      data: { pool, originUrl: firstOrigin(origins) },
      include: { project: { select: { originHost: true } } },
    });
    await auditProject(tx, ctx, project, "deployment.update-origins", { id, ...poolDetails(pool) });
    await append({ kind: "deployment", deployment: await readDeployment(tx, id) });
    // It is this change that makes an edge, of any release, prepare the project's sites anew.
    await append(await projectChange(tx, project.id));
    const warning = own.originHost === "visitor" && originHostWarning(before.origins, origins);
    return { deployment: toDeployment(ctx.settings, updated), warnings: warning ? [warning] : [] };
  });
}
