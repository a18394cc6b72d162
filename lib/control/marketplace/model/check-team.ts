/** The team that stands for a contract check while it runs. */
import { Prisma } from "@/lib/control/base/db/generated/client";

/** No team that a person makes can have a dot in its slug. */
export const SLUG_PREFIX = "check.";
/** The age at which a sandbox is swept, which is longer than any check can last. */
export const ABANDONED_AFTER_MS = 5 * 60_000;

export const abandonedBefore = () => new Date(Date.now() - ABANDONED_AFTER_MS);

/** SQL for whether a check of the "Integration" row in scope is running. */
export function isBeingChecked(): Prisma.Sql {
  return Prisma.sql`EXISTS (
    SELECT 1 FROM "Team"
    WHERE "Team".slug = ${SLUG_PREFIX} || "Integration".id AND "Team"."createdAt" >= ${abandonedBefore()}
  )`;
}
