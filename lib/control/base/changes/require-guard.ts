import { SelvedgeError } from "@/lib/protocol/errors";
import { DOWN_AFTER_MS, type Guard } from "@/lib/protocol/rpc/cluster";
import type { Transaction } from "../db/client";
import { COUNTER } from "./commit-changes";

/** `Services`, or at start whatever says that this is a cluster. */
type Membership = { cluster?: unknown };

/** Locks the change counter, and returns the guards that every edge must enforce. */
export async function lockRequiredGuards(tx: Transaction): Promise<string[]> {
  const [row] = await tx.$queryRaw<{ requiredGuards: string[] | null }[]>`
    SELECT "requiredGuards" FROM "ChangeCounter" WHERE id = ${COUNTER.id} FOR UPDATE`;
  return row?.requiredGuards ?? [];
}

/** The nodes that would ignore a guard. An older control plane counts, since it drops what it does not know from the log. */
export async function nodesLacking(tx: Transaction, { cluster }: Membership, guard: Guard) {
  const nodes = cluster ? await tx.clusterNode.findMany({ orderBy: { id: "asc" } }) : [];
  return nodes.filter(
    ({ role, guards, heardAt }) =>
      !guards.includes(guard) && (role === "edge" || Date.now() - +heardAt < DOWN_AFTER_MS),
  );
}

/**
 * Refuses a change that a node of the cluster would ignore, and keeps such nodes out from now on.
 * It locks the change counter, so call it after the other locks, just before the change is appended.
 */
export async function requireGuard(tx: Transaction, services: Membership, guard: Guard) {
  const required = await lockRequiredGuards(tx);
  const lacking = await nodesLacking(tx, services, guard);
  if (lacking.length > 0) {
    const ids = lacking.map(({ id }) => id).join(", ");
    throw new SelvedgeError(
      "conflict",
      `An older release would ignore the ${guard} settings, so nothing was changed. Upgrade or remove these nodes first: ${ids}.`,
    );
  }
  if (!required.includes(guard))
    await tx.changeCounter.update({ where: COUNTER, data: { requiredGuards: { push: guard } } });
}
