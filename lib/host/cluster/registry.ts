/** Who is in the cluster. It is kept in the database, so that an empty Redis forgets nobody. */
import { COUNTER } from "@/lib/control/base/changes/commit-changes";
import { lockRequiredGuards } from "@/lib/control/base/changes/require-guard";
import type { Database, Transaction } from "@/lib/control/base/db/client";
import { hashSecret, newId } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";
import {
  DOWN_AFTER_MS,
  FORGOTTEN_AFTER_MS,
  GUARDS,
  type NodeDescription,
} from "@/lib/protocol/rpc/cluster";

export async function readClusterId(db: Database): Promise<string> {
  const where = { ...COUNTER, clusterId: null };
  await db.changeCounter.updateMany({ where, data: { clusterId: newId("cls") } });
  return (await db.changeCounter.findUniqueOrThrow({ where: COUNTER })).clusterId ?? "";
}

/** Adds or updates a node. One that comes with `sealingKey` is a control plane, and any other an edge. */
export async function registerNode(
  db: Transaction,
  { id, startedAtMs, ...node }: NodeDescription & { guards?: string[] },
  sealingKey?: string,
): Promise<void> {
  const role = sealingKey
    ? { role: "control" as const, keyHash: hashSecret(sealingKey), guards: [...GUARDS] }
    : { role: "edge" as const };
  const data = { ...node, ...role, startedAt: new Date(startedAtMs), heardAt: new Date() };
  await db.clusterNode.upsert({ where: { id }, create: { id, ...data }, update: data });
}

/** Registers an edge, unless it lacks a guard that is in use. It returns those that it lacks. */
export function registerEdge(
  db: Database,
  node: NodeDescription,
  guards: readonly string[] = [],
): Promise<string[]> {
  return db.$transaction(async (tx) => {
    const lacking = (await lockRequiredGuards(tx)).filter((guard) => !guards.includes(guard));
    if (lacking.length > 0) await tx.clusterNode.deleteMany({ where: { id: node.id } });
    else await registerNode(tx, { ...node, guards: [...guards] });
    return lacking;
  });
}

/** Refuses a control plane whose key differs from that of one that is running. */
export async function registerControlPlane(
  db: Database,
  node: NodeDescription,
  sealingKey: string,
): Promise<void> {
  const keyHash = hashSecret(sealingKey);
  const heardAt = { gt: new Date(Date.now() - DOWN_AFTER_MS) };
  const other = await db.clusterNode.findFirst({
    where: { role: "control", id: { not: node.id }, keyHash: { not: keyHash }, heardAt },
  });
  if (other) {
    throw new SelvedgeError(
      "conflict",
      `The control plane at ${other.url} has another key. Give them all the same SELVEDGE_SECRET.`,
    );
  }
  await registerNode(db, node, sealingKey);
}

/** Notes how far the edges have got, for control planes that start later. */
export async function noteHeard(
  db: Database,
  nodes: { id: string; applied: number }[],
): Promise<void> {
  // Skipping what another control plane is writing rules out a deadlock, and loses nothing.
  await db.$executeRaw`
    UPDATE "ClusterNode" node SET "heardAt" = ${new Date()}, applied = heard.applied
    FROM jsonb_to_recordset(${JSON.stringify(nodes)}::jsonb) AS heard(id text, applied bigint)
    WHERE node.id = heard.id AND node.id IN (SELECT id FROM "ClusterNode" FOR UPDATE SKIP LOCKED)`;
}

export async function forgetLostNodes(db: Database): Promise<void> {
  const heardAt = { lt: new Date(Date.now() - FORGOTTEN_AFTER_MS) };
  await db.clusterNode.deleteMany({ where: { heardAt } });
}

/** Starts a new epoch of the change log. Earlier change numbers become void, so every edge drops its cache. */
export async function beginEpoch(db: Database, ending: string): Promise<void> {
  await db.$transaction(async (tx) => {
    const where = { ...COUNTER, epoch: ending };
    const { count } = await tx.changeCounter.updateMany({ where, data: { epoch: newId("epoch") } });
    if (count > 0) await tx.clusterNode.updateMany({ data: { applied: -1 } });
  });
}
