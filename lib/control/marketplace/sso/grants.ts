import type { Transaction } from "@/lib/control/base/db/client";
import type { GrantKind, Prisma } from "@/lib/control/base/db/generated/client";
import { hashSecret, newSecret } from "@/lib/control/base/ids";
import { WITH_INSTALLATION } from "../model/installation";

const LIFE_MS: Record<GrantKind, number> = {
  code: 5 * 60_000,
  import: 12 * 3_600_000,
  refresh: 30 * 86_400_000,
};

export async function issueGrant(
  db: Transaction,
  kind: GrantKind,
  holder: { installationId: string; userId: string; state?: string },
): Promise<string> {
  const secret = newSecret();
  const expiresAt = new Date(Date.now() + LIFE_MS[kind]);
  await db.grant.create({ data: { hash: hashSecret(secret), kind, ...holder, expiresAt } });
  return secret;
}

/** Uses a grant up, if it is live and fits `where`. Of two that present it at once, one gets it. */
export async function redeemGrant(
  db: Transaction,
  kind: GrantKind,
  secret: string,
  where: Prisma.GrantWhereInput,
) {
  const hash = hashSecret(secret);
  const grant = await db.grant.findFirst({
    where: { ...where, hash, kind, expiresAt: { gt: new Date() } },
    include: WITH_INSTALLATION,
  });
  return grant && (await db.grant.deleteMany({ where: { hash } })).count > 0 ? grant : undefined;
}
