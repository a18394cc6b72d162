import type { Database } from "@/lib/control/base/db/client";
import { SLICE_SECONDS } from "@/lib/protocol/traffic/logged-request";
import { networkOf } from "@/lib/protocol/traffic/redact";
import { type StoredCounts, Tally } from "@/lib/protocol/traffic/tally";
import { LOG_KEPT_SECONDS } from "./retention";

const MINUTE = 60;
const HOUR = 3600;
const DAY = 86_400;

/** Each length of slice, and the age in seconds at which it is merged into the next, or at last deleted. */
const TIERS = [
  { seconds: SLICE_SECONDS, keptSeconds: 10 * MINUTE },
  { seconds: MINUTE, keptSeconds: 2 * HOUR },
  { seconds: 30 * MINUTE, keptSeconds: 2 * DAY },
  { seconds: 6 * HOUR, keptSeconds: 31 * DAY },
] as const;

/** Longer slices have networks in place of clients' addresses. */
export const LONGEST_WITH_ADDRESSES_SECONDS = MINUTE;

const ROWS_PER_STEP = 2000;

/** Merges some of the slices of one length that start before `until`, and says whether there may be more. */
function mergeSome(db: Database, from: number, into: number, until: Date): Promise<boolean> {
  return db.$transaction(async (tx) => {
    const rows = await tx.trafficSlice.findMany({
      where: { seconds: from, startsAt: { lt: until } },
      orderBy: { startsAt: "asc" },
      take: ROWS_PER_STEP,
    });
    if (rows.length === 0) return false;
    const { count } = await tx.trafficSlice.deleteMany({
      where: { id: { in: rows.map(({ id }) => id) } },
    });
    if (count !== rows.length) throw new Error("Another control plane is rolling traffic up.");

    const merged = new Map<string, { row: (typeof rows)[number]; tally: Tally }>();
    const rename = into > LONGEST_WITH_ADDRESSES_SECONDS ? networkOf : undefined;
    for (const row of rows) {
      row.startsAt = startOf(row.startsAt.getTime(), into);
      const key = [row.projectId, row.environment, row.region, row.startsAt.getTime()].join();
      const tally = merged.get(key)?.tally ?? new Tally(Number.POSITIVE_INFINITY);
      const counts: StoredCounts = JSON.parse(row.counts);
      merged.set(key, { row, tally: tally.merge(counts).mergeClients(counts, rename) });
    }
    await tx.trafficSlice.createMany({
      data: [...merged.values()].map(
        ({ row: { projectId, environment, region, startsAt }, tally }) => ({
          ...{ projectId, environment, region, startsAt },
          seconds: into,
          counts: JSON.stringify(tally.toStoredCounts()),
        }),
      ),
    });
    return rows.length === ROWS_PER_STEP;
  });
}

export function startOf(atMs: number, seconds: number): Date {
  return new Date(atMs - (atMs % (seconds * 1000)));
}

/** Keeps the stored traffic bounded: old slices become longer ones, and what is past its retention goes. */
export async function rollUpTraffic(db: Database, nowMs = Date.now()): Promise<void> {
  const before = (seconds: number) => new Date(nowMs - seconds * 1000);
  for (const [index, { seconds, keptSeconds }] of TIERS.entries()) {
    const into = TIERS[index + 1]?.seconds;
    if (!into)
      await db.trafficSlice.deleteMany({ where: { startsAt: { lt: before(keptSeconds) } } });
    else while (await mergeSome(db, seconds, into, startOf(nowMs - keptSeconds * 1000, into)));
  }
  await db.requestBatch.deleteMany({ where: { createdAt: { lt: before(LOG_KEPT_SECONDS) } } });
  await db.trafficSender.deleteMany({ where: { updatedAt: { lt: before(DAY) } } });
}
