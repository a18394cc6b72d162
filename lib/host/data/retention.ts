import { trimRetiredHostnames } from "@/lib/control/base/changes/retired-hostnames";
import type { Database } from "@/lib/control/base/db/client";
import { EVERY_TAG } from "@/lib/protocol/cache/tags";

const DAY_MS = 86_400_000;

export const RETENTION = {
  /** As long as the traffic on whose charts purges are marked. */
  purgeDays: 31,
  /** More than `readRememberedPurges` or `readDataPurges` ever reads of one kind. */
  purgesOfAKind: 10_000,
  expiredDays: 90,
};

/**
 * Deletes old purges from the history, which copies on an edge's disk and pages on an app's are checked against,
 * however old they are. Its readers take only the newest purges of a kind, and treat all that is older than those
 * as purged. So a purge may go once its kind has `kept` newer ones.
 */
async function trimPurges(db: Database, before: Date, kept: number): Promise<void> {
  await db.$executeRaw`
    DELETE FROM "Purge" WHERE id IN (
      SELECT id FROM (
        SELECT id, "createdAt", row_number() OVER (
          PARTITION BY "projectId", environment, selector, layers, ${EVERY_TAG}::text = ANY("values")
          ORDER BY sequence DESC
        ) AS place
        FROM "Purge" WHERE "projectId" IN (
          SELECT "projectId" FROM "Purge" GROUP BY 1
          HAVING count(*) > ${kept}::int AND min("createdAt") < ${before}
        )
      ) ranked WHERE place > ${kept}::int AND "createdAt" < ${before}
    )`;
}

/** Removes the records that programs add without end, and those that have long expired. */
export async function applyRetention(
  db: Database,
  nowMs = Date.now(),
  { purgeDays, purgesOfAKind, expiredDays } = RETENTION,
): Promise<void> {
  const ago = (days: number) => new Date(nowMs - days * DAY_MS);
  await trimPurges(db, ago(purgeDays), purgesOfAKind);
  await trimRetiredHostnames(db);
  await db.alert.deleteMany({ where: { resolvedAt: { lt: ago(expiredDays) } } });
  await db.diskReading.deleteMany({ where: { readAt: { lt: ago(1) } } });
  const where = { expiresAt: { lt: ago(expiredDays) } };
  await db.session.deleteMany({ where });
  await db.verification.deleteMany({ where });
  await db.invitation.deleteMany({ where });
  await db.recoveryLink.deleteMany({ where });
}
