import type { z } from "zod";
import { clockNowMs } from "@/lib/changes/clock";
import { commitChanges, type Live } from "@/lib/changes/commit-changes";
import { actorColumns, audit } from "@/lib/core/audit";
import type { Context } from "@/lib/core/context";
import { newId } from "@/lib/core/ids";
import { parseInput } from "@/lib/core/parse-input";
import { lockProject, requireProject } from "@/lib/projects/access";
import type { PurgeReceipt } from "@/lib/protocol/receipts";
import { purgeInput, purgeScope } from "./purge-input";
import { toReceipt } from "./receipt";

/** Invalidates or deletes by tag, by source image or altogether. It returns once the edges have it. */
export async function purgeCache(ctx: Context, raw: unknown): Promise<Live<PurgeReceipt>> {
  const input = parseInput(purgeInput, raw);
  const project = await requireProject(ctx, input, `purge:${input.target ?? "production"}`);
  return commitPurge(ctx, project, input, { auditTeamId: project.team.id });
}

/** Carries out a purge whose caller has been authorised. Without `auditTeamId` it goes in the history alone. */
export async function commitPurge(
  ctx: Context,
  project: { id: string; name: string },
  input: z.output<typeof purgeInput>,
  { auditTeamId, appliedBy }: { auditTeamId?: string; appliedBy?: string },
): Promise<Live<PurgeReceipt>> {
  const { mode } = input;
  const deadlineSeconds = mode === "delete" ? (input.revalidationDeadlineSeconds ?? 0) : 0;
  const scope = purgeScope(project.id, input);

  const committed = await commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const id = newId("prg");
    const details = { id, ...scope, deadlineSeconds };
    if (auditTeamId) {
      const subject = { teamId: auditTeamId, projectId: project.id };
      await audit(tx, ctx, { action: `cache.${mode}`, ...subject, details });
    }
    const deadlineMs =
      deadlineSeconds > 0 ? (await clockNowMs(tx, ctx)) + deadlineSeconds * 1000 : 0;
    const sequence = await append({
      kind: "purge",
      purge: { ...scope, deleteAtMs: mode === "delete" ? deadlineMs : null, appliedBy },
    });
    const acknowledgements = ctx.edges.regions.map((region) => ({ region, durationMs: null }));
    return tx.purge.create({
      data: { ...details, ...actorColumns(ctx.actor), sequence, mode, acknowledgements },
    });
  });

  const acknowledgements = committed.acknowledgements.map((acknowledgement) => ({
    ...acknowledgement,
  }));
  // The purge is committed, so a failure to note its timings must not make it look like a failure.
  await ctx.db.purge
    .updateMany({ where: { id: committed.value.id }, data: { acknowledgements } })
    .catch((error: unknown) =>
      ctx.log.warn({ err: error }, "Could not save a purge's acknowledgements"),
    );
  return {
    value: toReceipt(ctx.edges, { ...committed.value, acknowledgements }),
    pending: committed.pending,
  };
}
