import { z } from "zod";
import {
  lockProject,
  projectInput,
  projectScopeInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import { ByteReader } from "@/lib/control/base/byte-reader";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { SIZE_PREFIX_BYTES } from "@/lib/protocol/routing/static-files";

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

function cutShort(): SelvedgeError {
  return new SelvedgeError("bad_request", "The upload ended in the middle of a file.");
}

/** Splits an upload into its files, holding none in memory. Read each to its end before asking for the next. */
async function* unpack(body: AsyncIterable<Uint8Array>): AsyncGenerator<AsyncIterable<Uint8Array>> {
  const reader = new ByteReader(body, cutShort);
  while (await reader.hasMore()) {
    const bytes = (await reader.read(SIZE_PREFIX_BYTES)).readUInt32BE();
    if (bytes > LIMITS.staticFileBytes) {
      throw new SelvedgeError(
        "bad_request",
        `A file has at most ${LIMITS.staticFileBytes / 1024 ** 2} MB. In an upload, each follows its size as a 32-bit big-endian number.`,
      );
    }
    yield reader.take(bytes);
  }
}

export const missingFilesInput = z.object({ ...projectInput, hashes: z.array(hashInput) });

/** Those of the hashes whose content this project has yet to upload. */
export async function findMissingFiles(ctx: Context, raw: unknown): Promise<string[]> {
  const { hashes, ...input } = parseInput(missingFilesInput, raw);
  const project = await requireProject(ctx, input, "deploy:preview");
  const present = await claimFiles(ctx, project.id, hashes);
  return [...new Set(hashes)].filter((hash) => !present.has(hash));
}

/** Stores the files of one upload, and returns their hashes in order. */
export async function uploadFiles(
  ctx: Context,
  raw: unknown,
  body: AsyncIterable<Uint8Array>,
): Promise<string[]> {
  const project = await requireProject(ctx, parseInput(projectScopeInput, raw), "deploy:preview");
  const hashes: string[] = [];
  for await (const content of unpack(body)) {
    if (hashes.length === LIMITS.staticFiles) {
      throw new SelvedgeError("bad_request", `An upload has at most ${LIMITS.staticFiles} files.`);
    }
    hashes.push(await ctx.stores.files.put(content));
  }
  await ctx.db.$transaction(async (tx) => {
    await lockProject(tx, project);
    const [projectId, claimedAt] = [project.id, new Date()];
    for (const batch of batches(hashes)) {
      const where = { projectId, hash: { in: batch } };
      await tx.upload.updateMany({ where, data: { claimedAt } });
      const data = batch.map((hash) => ({ projectId, hash, claimedAt }));
      await tx.upload.createMany({ data, skipDuplicates: true });
    }
  });
  return hashes;
}
