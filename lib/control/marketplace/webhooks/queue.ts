import type { Role } from "@/lib/control/accounts/teams/permissions";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { queueFor } from "@/lib/control/cdn/deliveries/queue";
import { providerRole, pseudonym } from "../identity/tokens";

/** Queues an event in the transaction that causes it, so that neither exists without the other. */
export async function queueWebhook(
  tx: Transaction,
  services: Services,
  { id: installationId, integrationId }: { id: string; integrationId: string },
  type: string,
  { configuration, ...fields }: { configuration?: object; [field: string]: unknown },
): Promise<void> {
  const listens = await tx.integration.count({
    where: { id: integrationId, webhookUrl: { not: null } },
  });
  if (!listens) return;
  const payload = {
    configuration: { id: installationId, ...configuration },
    installationId,
    ...fields,
  };
  await queueFor(tx, services, { integrationId, installationId }, { type, payload });
}

/** Tells each of a team's providers of a member's new role, which is null once they have left. */
export async function queueMemberChanged(
  tx: Transaction,
  services: Services,
  { teamId, userId, role }: { teamId: string; userId: string; role: Role | null },
): Promise<void> {
  const installations = await tx.installation.findMany({ where: { teamId, state: "active" } });
  for (const installation of installations) {
    await queueWebhook(tx, services, installation, "marketplace.member.changed", {
      memberId: pseudonym(installation.integrationId, userId),
      role: role ? providerRole(role) : "NONE",
    });
  }
}
