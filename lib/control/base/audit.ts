import type { Actor, Context } from "./context";
import type { Transaction } from "./db/client";

type Detail = string | number | boolean | null | undefined | string[];

export interface AuditEntry {
  action: `${string}.${string}`;
  /** Absent for what concerns a person alone, such as their tokens. */
  teamId?: string;
  projectId?: string;
  details: Record<string, Detail>;
}

/** The columns that say who did something. */
export function actorColumns({ userId, name, via, tokenName }: Actor) {
  return { actorId: userId, actorName: name, via, tokenName };
}

/** Records an action in the transaction that performs it. */
export async function audit(tx: Transaction, { actor }: Context, entry: AuditEntry): Promise<void> {
  await tx.auditEvent.create({
    data: { ...entry, ...actorColumns(actor), address: actor.address },
  });
}

/** `audit`, for an action on a project. */
export function auditProject(
  tx: Transaction,
  ctx: Context,
  { id, team }: { id: string; team: { id: string } },
  action: AuditEntry["action"],
  details: AuditEntry["details"] = {},
): Promise<void> {
  return audit(tx, ctx, { action, teamId: team.id, projectId: id, details });
}
