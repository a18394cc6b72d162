import type { Services } from "@/lib/control/base/context";
import type { Sql } from "@/lib/control/base/db/sql";
import { sweepSandboxes } from "../check/sandbox";

const KEPT_FOR_MS = 14 * 86_400_000;

/** Forgets what has expired. */
export async function sweepMarketplace(services: Services): Promise<void> {
  const { db } = services;
  await sweepSandboxes(services);
  const now = new Date();
  const old = { lt: new Date(now.getTime() - KEPT_FOR_MS) };
  await db.attempt.deleteMany({ where: { leasedUntil: old } });
  await db.installationToken.deleteMany({ where: { expiresAt: old } });
  await db.grant.deleteMany({ where: { expiresAt: { lt: now } } });
  await db.transfer.deleteMany({ where: { expiresAt: old } });
}

/**
 * Ends the leases on calls to providers, webhooks and CAs, so that work which a crash cut short is taken up at once.
 * Call it only when no control plane is running on the database.
 */
export async function releaseLeases(sql: Sql): Promise<void> {
  for (const table of ["Attempt", "Webhook", "Purchase", "CertificateOrder"])
    await sql.exec(`UPDATE "${table}" SET "leasedUntil" = now() WHERE "leasedUntil" > now()`);
}
