import { z } from "zod";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";

/** Well within PostgreSQL's limit on the parameters of one statement. */
const BATCH = 2000;

export const hashInput = z
  .string()
  .regex(/^[0-9a-f]{64}$/, "Use a SHA-256 hash, in lower-case hex.");

function* batches(hashes: Iterable<string>): Generator<string[]> {
  const all = [...new Set(hashes)];
  for (let start = 0; start < all.length; start += BATCH) yield all.slice(start, start + BATCH);
}

/**
 * The sizes of those files that this project has uploaded. What other projects hold stays unseen.
 * Asking renews the claim, so that the files are not swept before they are deployed.
 */
export async function claimFiles(
  { db, stores }: Services,
  projectId: string,
  hashes: Iterable<string>,
): Promise<Map<string, number>> {
  const sizes = new Map<string, number>();
  for (const batch of batches(hashes)) {
    const rows = await db.upload.updateManyAndReturn({
      where: { projectId, hash: { in: batch } },
      data: { claimedAt: new Date() },
      select: { hash: true },
    });
    await Promise.all(
      rows.map(async ({ hash }) => {
        const size = await stores.files.size(hash);
        if (size !== undefined) sizes.set(hash, size);
      }),
    );
  }
  return sizes;
}

/** Notes that the project has sent these files' content. */
export async function recordUploads(
  tx: Transaction,
  projectId: string,
  sent: string[],
): Promise<void> {
  const claimedAt = new Date();
  for (const batch of batches(sent)) {
    const data = batch.map((hash) => ({ projectId, hash, claimedAt }));
    await tx.upload.updateMany({ where: { projectId, hash: { in: batch } }, data: { claimedAt } });
    await tx.upload.createMany({ data, skipDuplicates: true });
  }
}

/** Keeps the files from the sweep. */
export async function markDeployed(
  tx: Transaction,
  projectId: string,
  hashes: string[],
): Promise<void> {
  for (const batch of batches(hashes)) {
    await tx.upload.updateMany({
      where: { projectId, deployed: false, hash: { in: batch } },
      data: { deployed: true },
    });
  }
}

/** Lets the sweep remove the files, after the same grace period as a new upload has. */
export async function markUndeployed(
  tx: Transaction,
  projectId: string,
  hashes: Iterable<string>,
): Promise<void> {
  for (const batch of batches(hashes)) {
    await tx.upload.updateMany({
      where: { projectId, hash: { in: batch } },
      data: { deployed: false, claimedAt: new Date() },
    });
  }
}

/** Marks again those that a deletion has released since `markDeployed`. The caller holds the project's lock. */
export async function confirmDeployed(
  tx: Transaction,
  projectId: string,
  hashes: string[],
): Promise<void> {
  if (hashes.length === 0) return;
  const rows = await tx.upload.findMany({
    where: { projectId, deployed: false },
    select: { hash: true },
  });
  const released = new Set(rows.map(({ hash }) => hash));
  await markDeployed(
    tx,
    projectId,
    hashes.filter((hash) => released.has(hash)),
  );
}
