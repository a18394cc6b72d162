import type { Services } from "@/lib/control/base/context";
import type { Sql } from "@/lib/control/base/db/sql";
import { sweepSandboxes } from "../check/sandbox";

const CALLS_KEPT = 2000;
const KEPT_FOR_MS = 14 * 86_400_000;

/** Bounds the call log, and forgets what has expired. */
export async function sweepMarketplace(services: Services): Promise<void> {
  const { db } = services;
  await sweepSandboxes(services);
  const now = new Date();
  const old = { lt: new Date(now.getTime() - KEPT_FOR_MS) };
  await db.loggedCall.deleteMany({ where: { createdAt: old } });
  await db.$executeRaw`
    DELETE FROM "LoggedCall" WHERE id IN (
      SELECT id FROM (
        SELECT id, row_number() OVER (PARTITION BY "integrationId" ORDER BY id DESC) AS place
        FROM "LoggedCall"
      ) ranked WHERE place > ${CALLS_KEPT}
    )`;
  await db.webhook.deleteMany({ where: { createdAt: old, nextAttemptAt: null } });
  await db.attempt.deleteMany({ where: { leasedUntil: old } });
  await db.installationToken.deleteMany({ where: { expiresAt: old } });
  await db.grant.deleteMany({ where: { expiresAt: { lt: now } } });
  await db.transfer.deleteMany({ where: { expiresAt: old } });
}

/**
 * Ends the leases on calls to providers and CAs, so that work which a crash cut short is taken up at once.
 * Call it only when no control plane is running on the database.
 */
export async function releaseLeases(sql: Sql): Promise<void> {
  for (const table of ["Attempt", "Webhook", "Purchase", "CertificateOrder"])
    await sql.exec(`UPDATE "${table}" SET "leasedUntil" = now() WHERE "leasedUntil" > now()`);
}
