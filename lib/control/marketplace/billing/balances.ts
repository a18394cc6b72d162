import { partnerIdOf } from "../contract/billing";
import type { Balances } from "../contract/objects";
import type { Locked } from "../model/change-installation";

/** Keeps each balance unless a newer one is held. Returns the `partnerId` of each that is news, and the unknown ids. */
export async function storeBalances(
  { tx, installation: { id: installationId } }: Locked,
  { timestamp, balances }: Balances,
): Promise<{ newer: Set<string>; unknown: string[] }> {
  const resources = await tx.resource.findMany({
    where: { installationId },
    select: { partnerId: true },
  });
  const stored = await tx.balance.findMany({ where: { installationId } });
  const newer = new Set<string>();
  const unknown: string[] = [];
  for (const balance of balances) {
    const partnerId = partnerIdOf(balance, installationId);
    if (partnerId && !resources.some((resource) => resource.partnerId === partnerId)) {
      unknown.push(partnerId);
      continue;
    }
    const held = stored.find((row) => row.partnerId === partnerId)?.timestamp.toISOString() ?? "";
    if (held > timestamp) continue;
    if (held < timestamp) newer.add(partnerId);
    const { currencyValueInCents, credit = null, nameLabel = null } = balance;
    const fields = { cents: currencyValueInCents.toFixed(6), credit, nameLabel, timestamp };
    await tx.balance.upsert({
      where: { installationId_partnerId: { installationId, partnerId } },
      create: { installationId, partnerId, ...fields },
      update: fields,
    });
  }
  return { newer, unknown };
}
