import type { Sql } from "@/lib/control/base/db/sql";

/**
 * Ends the leases on calls to providers, so that work which a crash cut short is taken up at once.
 * Call it only when no control plane is running on the database.
 */
export async function releaseLeases(sql: Sql): Promise<void> {
  for (const table of ["Attempt", "Webhook", "Purchase"])
    await sql.exec(`UPDATE "${table}" SET "leasedUntil" = now() WHERE "leasedUntil" > now()`);
}
