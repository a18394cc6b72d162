/** What the Marketplace does when a member's role changes, or a project or a team is deleted. */
import type { Context, Services, Subscriber } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { endWait, OPEN_INVOICE } from "./billing/finalize";
import { asSystem } from "./identity/tokens";
import { uninstall } from "./installations/uninstall";
import { inUseBeyond } from "./integrations/write-integrations";
import { WITH_INTEGRATION } from "./model/installation";
import { dropConnections } from "./resources/connections";
import { queueMemberChanged } from "./webhooks/queue";

const refuse = (message: string) => new SelvedgeError("conflict", message);

async function requireNothingOwed(tx: Transaction, teamId: string): Promise<void> {
  const resource = await tx.resource.findFirst({ where: { installation: { teamId } } });
  if (resource)
    throw refuse(`Remove the team's Marketplace resources first, such as ${resource.name}.`);
  const invoice = await tx.invoice.findFirst({
    where: { installation: { teamId }, ...OPEN_INVOICE },
  });
  if (invoice) throw refuse(`The team's invoice ${invoice.number ?? invoice.id} is still open.`);
  const integration = await tx.integration.findFirst({
    where: { teamId, installations: { some: { teamId: { not: teamId }, ...inUseBeyond(teamId) } } },
  });
  if (integration)
    throw refuse(
      `Other teams have installed this team's integration ${integration.name}, or have invoices from it.`,
    );
}

/** Tells each provider, as the system, that its installation is over. Call it before the deletion's transaction. */
async function uninstallAll(ctx: Context, teamId: string): Promise<void> {
  await requireNothingOwed(ctx.db, teamId);
  const installations = await ctx.db.installation.findMany({
    where: { teamId, current: true, state: { not: "installing" } },
    include: WITH_INTEGRATION,
  });
  for (const installation of installations)
    await uninstall(ctx, installation, asSystem(installation), false);
}

/** Checks again under the team's lock, and ends every wait for last invoices, since nobody is left to pay one. */
async function leaveMarketplace(
  tx: Transaction,
  services: Services,
  teamId: string,
): Promise<void> {
  await tx.$queryRaw`SELECT 1 FROM "Integration" WHERE "teamId" = ${teamId} ORDER BY id FOR UPDATE`;
  await requireNothingOwed(tx, teamId);
  for (const { id, current } of await tx.installation.findMany({
    where: { teamId, state: { in: ["active", "uninstalling"] } },
  })) {
    if (current) throw refuse("An integration has just been installed. Try again.");
    await endWait(tx, services, id);
  }
}

/** Locks a team's installations. Call it before locking the team or a project, the order that every change follows. */
async function lockInstallations(tx: Transaction, teamId: string): Promise<void> {
  await tx.$queryRaw`SELECT 1 FROM "Installation" WHERE "teamId" = ${teamId} ORDER BY id FOR UPDATE`;
}

export const marketplaceSubscriber: Omit<Subscriber, "memberRemoved"> = {
  memberChanged: queueMemberChanged,
  deletingProject: dropConnections,
  beforeDeletingTeam: uninstallAll,
  lockBeforeTeam: lockInstallations,
  deletingTeam: leaveMarketplace,
};
