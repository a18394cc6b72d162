import {
  lockProject,
  type ProjectAccess,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { auditProject } from "@/lib/control/base/audit";
import { type Append, commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Deployment as DeploymentRow } from "@/lib/control/base/db/generated/client";
import { expectedInput } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { projectChange } from "../config/edge-config";
import { deploymentInput } from "./deploy";
import { type Deployment, findDeployment, requireSeenLive, toDeployment } from "./deployment";
import { type Content, insertDeployment } from "./insert-deployment";
import { raiseDeploymentEvents } from "./raise-event";

async function lockProduction(
  tx: Transaction,
  project: ProjectAccess,
  expected?: object,
): Promise<DeploymentRow | null> {
  await lockProject(tx, project);
  await requireSeenLive(tx, project.id, expected);
  return tx.deployment.findFirst({ where: { liveIn: { id: project.id } } });
}

/**
 * Points production at a deployment. Nothing is purged: the cache is keyed by deployment, so the
 * target's entries are still there.
 */
async function makeLive(
  ctx: Context,
  tx: Transaction,
  append: Append,
  project: ProjectAccess,
  target: DeploymentRow,
  verb: "promote" | "rollback",
  replacedId: string | undefined,
): Promise<Deployment> {
  await tx.project.update({
    where: { id: project.id },
    data: { productionDeploymentId: target.id },
  });
  await auditProject(tx, ctx, project, `deployment.${verb}`, { id: target.id });
  const deployment = toDeployment(ctx.settings, target);
  const type = verb === "promote" ? "deployment.promoted" : "deployment.rollback";
  const moved = { fromDeploymentId: replacedId, toDeploymentId: target.id };
  await raiseDeploymentEvents(tx, ctx, project, deployment, [type], moved);
  await append(await projectChange(tx, project.id));
  return deployment;
}

function copyOf(preview: DeploymentRow): Content {
  const { routes, images, redirectFiles, pool } = preview;
  // `insertDeployment` gives the copy an identity of its own.
  return {
    ...preview,
    routes: routes ?? [],
    images: images ?? undefined,
    pool: pool ?? undefined,
    redirectFiles: redirectFiles ?? [],
    promotedFromId: preview.id,
  };
}

export const promoteInput = deploymentInput.extend(expectedInput);

/**
 * Makes a deployment live. A preview is copied to production, because its environment decides its
 * variables, its purges and its `noindex`, and those must not change under its own address.
 */
export async function promoteDeployment(ctx: Context, raw: unknown): Promise<Live<Deployment>> {
  const input = parseInput(promoteInput, raw);
  const project = await requireProject(ctx, input, "deploy:production");
  return commitChanges(ctx, async (tx, append) => {
    const live = await lockProduction(tx, project, input.expected);
    const chosen = await findDeployment(tx, project.id, input.deployment);
    // Repeating the call changes nothing, so that a retry is safe.
    if (live && [live.id, live.promotedFromId].includes(chosen.id))
      return toDeployment(ctx.settings, live);
    if (chosen.environment === "preview") {
      return insertDeployment(ctx, tx, append, {
        project,
        environment: "production",
        content: copyOf(chosen),
      });
    }
    const target = await tx.deployment.update({
      where: { id: chosen.id },
      data: { replacedId: live?.id },
    });
    return makeLive(ctx, tx, append, project, target, "promote", live?.id);
  });
}

export const rollBackInput = promoteInput.partial({ deployment: true });

/** Goes back to the named production deployment, or else to the one that the live one replaced. */
export async function rollBack(ctx: Context, raw: unknown): Promise<Live<Deployment>> {
  const input = parseInput(rollBackInput, raw);
  const project = await requireProject(ctx, input, "deploy:production");
  return commitChanges(ctx, async (tx, append) => {
    const live = await lockProduction(tx, project, input.expected);
    const reference = input.deployment ?? live?.replacedId;
    if (!reference)
      throw new SelvedgeError(
        "conflict",
        "There is no earlier production deployment to roll back to.",
      );
    const target = await findDeployment(tx, project.id, reference);
    if (target.environment === "preview") {
      throw new SelvedgeError(
        "bad_request",
        "That is a preview, which has never been live. Promote it instead.",
      );
    }
    if (target.id === live?.id) return toDeployment(ctx.settings, live);
    return makeLive(ctx, tx, append, project, target, "rollback", live?.id);
  });
}
