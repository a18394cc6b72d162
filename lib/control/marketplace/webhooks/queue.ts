import type { Role } from "@/lib/control/accounts/teams/permissions";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { newId } from "@/lib/control/base/ids";
import { clockNowMs } from "@/lib/control/cdn/edges/clock";
import { providerRole, pseudonym } from "../identity/tokens";

const RETRY_FOR_MS = 24 * 3_600_000;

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
  const id = newId("evt");
  const now = await clockNowMs(tx, services);
  const payload = {
    configuration: { id: installationId, ...configuration },
    installationId,
    ...fields,
  };
  await tx.webhook.create({
    select: { id: true },
    data: {
      id,
      integrationId,
      installationId,
      type,
      body: JSON.stringify({ id, type, createdAt: now, region: null, payload }),
      // Real time, so that it is still due if the server next starts without its test clock.
      nextAttemptAt: new Date(),
      giveUpAt: new Date(now + RETRY_FOR_MS),
      leasedUntil: new Date(0),
    },
  });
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
