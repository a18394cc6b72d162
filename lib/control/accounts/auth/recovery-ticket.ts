/**
 * A file in the data folder, by which `selvedge recover` shows the running server that it may write there.
 * The embedded database admits only one process, so the command cannot do the work itself.
 */
import { unlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { hashSecret, newSecret } from "@/lib/control/base/ids";

function ticketFile(dataFolder: string, ticket: string): string {
  return join(dataFolder, `recovery-${hashSecret(ticket)}`);
}

export async function writeTicket(dataFolder: string): Promise<string> {
  const ticket = newSecret();
  await writeFile(ticketFile(dataFolder, ticket), "", { mode: 0o600 });
  return ticket;
}

/** Deletes the ticket's file, and returns whether it existed. */
export function spendTicket(dataFolder: string, ticket: string): Promise<boolean> {
  return unlink(ticketFile(dataFolder, ticket)).then(
    () => true,
    () => false,
  );
}
