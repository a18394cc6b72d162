import type { z } from "zod";
import { clockNowMs } from "@/lib/changes/clock";
import { announceChanges, type Live } from "@/lib/changes/commit-changes";
import { actorColumns } from "@/lib/core/audit";
import type { Context } from "@/lib/core/context";
import { newId } from "@/lib/core/ids";
import { parseInput } from "@/lib/core/parse-input";
import { noSuchProject, requireProject } from "@/lib/projects/access";
import type { Change } from "@/lib/protocol/changes";
import type { PurgeReceipt } from "@/lib/protocol/receipts";
import { purgeInput, purgeScope } from "./purge-input";
import { toReceipt } from "./receipt";
import { recordPurge } from "./record-purge";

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

  const details = { id: newId("prg"), ...scope, deadlineSeconds };
  const deadlineMs =
    deadlineSeconds > 0 ? (await clockNowMs(ctx.db, ctx)) + deadlineSeconds * 1000 : 0;
  const change: Change = {
    kind: "purge",
    purge: { ...scope, deleteAtMs: mode === "delete" ? deadlineMs : null, appliedBy },
  };
  const row = {
    ...details,
    ...actorColumns(ctx.actor),
    tokenName: ctx.actor.tokenName ?? null,
    mode,
    acknowledgements: ctx.edges.regions.map((region) => ({ region, durationMs: null })),
    createdAt: new Date(),
  };
  const audited = auditTeamId
    ? { teamId: auditTeamId, address: ctx.actor.address, details }
    : undefined;
  const sequence = await recordPurge(ctx.db, row, change, audited);
  if (sequence === undefined) throw noSuchProject(project.name);

  const announced = await announceChanges(ctx, [{ sequence, change }]);
  const acknowledgements = announced.acknowledgements.map((one) => ({ ...one }));
  // The purge is committed, so a failure to note its timings must not make it look like a failure.
  await ctx.db
    .$executeRaw`UPDATE "Purge" SET acknowledgements = ${JSON.stringify(acknowledgements)}::text::jsonb WHERE id = ${row.id}`.catch(
    (error: unknown) => ctx.log.warn({ err: error }, "Could not save a purge's acknowledgements"),
  );
  return {
    value: toReceipt(ctx.edges, { ...row, sequence: BigInt(sequence), acknowledgements }),
    pending: announced.pending,
  };
}
