import type { z } from "zod";
import {
  noSuchProject,
  type ProjectAccess,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { actorColumns } from "@/lib/control/base/audit";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { shareRead } from "@/lib/control/base/db/share-read";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import type { PurgeReceipt } from "@/lib/protocol/api/receipts";
import type { Change } from "@/lib/protocol/log/changes";
import { forEveryRelease, storedValues } from "@/lib/protocol/purge/urls";
import { clockNowMs } from "../edges/clock";
import { commitInGroup } from "./purge-groups";
import { toReceipt } from "./purge-history";
import { purgeInput, purgeScope } from "./purge-input";
import { resolveHosts } from "./resolve-hosts";

/** Finds the project, and checks that the caller may purge that environment. A burst of purges shares the queries. */
export function requirePurger(
  ctx: Context,
  input: z.output<typeof purgeInput>,
): Promise<ProjectAccess> {
  const { userId, narrowing } = ctx.actor;
  const need = `purge:${input.target ?? "production"}` as const;
  const key = [need, userId, narrowing, input.team, input.project];
  return shareRead(ctx.db, key, () => requireProject(ctx, input, need));
}

/** Invalidates or deletes by tag, source image, URL or prefix, or altogether. It returns once the edges have it. */
export async function purgeCache(ctx: Context, raw: unknown): Promise<Live<PurgeReceipt>> {
  const input = parseInput(purgeInput, raw);
  const project = await requirePurger(ctx, input);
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
  const scope = await resolveHosts(ctx.db, purgeScope(project.id, input));

  const details = { id: newId("prg"), ...scope, deadlineSeconds };
  const deadlineMs =
    deadlineSeconds > 0 ? (await clockNowMs(ctx.db, ctx)) + deadlineSeconds * 1000 : 0;
  const change: Change = {
    kind: "purge",
    purge: {
      ...forEveryRelease(scope),
      deleteAtMs: mode === "delete" ? deadlineMs : null,
      appliedBy,
    },
  };
  const row = {
    ...details,
    values: storedValues(scope.selector, scope.values),
    ...actorColumns(ctx.actor),
    tokenName: ctx.actor.tokenName ?? null,
    mode,
    acknowledgements: ctx.edges.regions.map((region) => ({ region, durationMs: null })),
    createdAt: new Date(),
  };
  const audited = auditTeamId
    ? { teamId: auditTeamId, address: ctx.actor.address, details }
    : undefined;
  const committed = await commitInGroup(ctx, { row, change, audited });
  if (!committed) throw noSuchProject(project.name);

  const sequence = BigInt(committed.sequence);
  const acknowledgements = committed.acknowledgements.map((one) => ({ ...one }));
  return {
    value: toReceipt(ctx.edges, { ...row, sequence, acknowledgements }),
    pending: committed.pending,
  };
}
