import type { Transaction } from "@/lib/control/base/db/client";
import { SelvedgeError } from "@/lib/protocol/errors";

/**
 * Makes changes to a team's members and invitations take turns until the transaction ends. Rows that only
 * refer to the team, such as its activity, do not wait for this lock.
 */
export async function lockTeam(tx: Transaction, teamId: string): Promise<void> {
  const rows = await tx.$queryRaw<
    unknown[]
  >`SELECT 1 FROM "Team" WHERE id = ${teamId} FOR NO KEY UPDATE`;
  if (rows.length === 0) throw new SelvedgeError("not_found", "The team has been deleted.");
}
