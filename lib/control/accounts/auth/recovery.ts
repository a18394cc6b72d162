import { hashPassword } from "better-auth/crypto";
import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Services } from "@/lib/control/base/context";
import { hashSecret, newSecret } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { contextOf, newPassword, signInName, storePassword, type Visitor } from "./accounts";
import { accountsNamed, holdsAddress, mayBeTaken } from "./address-claims";
import { spendTicket } from "./recovery-ticket";

const MOST_LISTED = 10;

export const beginRecoveryInput = z.object({ ticket: z.string(), email: signInName });
const recoverInput = z.object({
  secret: z.string(),
  password: newPassword,
  revokeTokens: z.boolean().optional(),
});

async function noSuchAccount({ db }: Services, email: string): Promise<SelvedgeError> {
  const owners = await db.user.findMany({
    where: { memberships: { some: { role: "OWNER" } } },
    orderBy: { createdAt: "asc" },
    take: MOST_LISTED,
  });
  const known = owners.map((owner) => owner.email).join(", ");
  return new SelvedgeError("not_found", `No account has the address ${email}. Owners: ${known}.`);
}

/** Never guesses between accounts that share an address, since each is in teams that the others must not reach. */
async function requireOneAccount(services: Services, name: string) {
  const { db } = services;
  const users = await accountsNamed(db, name);
  const [user] = users;
  if (!user) throw await noSuchAccount(services, name);
  if (users.length === 1 || (await holdsAddress(db, user))) return user;
  const choices = [];
  for (const { id, username } of users.slice(0, MOST_LISTED)) {
    const teams = await db.team.findMany({ where: { members: { some: { userId: id } } } });
    choices.push(`${username} (in ${teams.map(({ slug }) => slug).join(", ") || "no team"})`);
  }
  throw new SelvedgeError(
    "conflict",
    `${users.length} accounts have that address. Give a user name: ${choices.join(", ")}.`,
  );
}

/** Makes a link that sets a new password, and voids the last. A valid ticket is its only authorisation. */
export async function beginRecovery(
  services: Services,
  raw: unknown,
): Promise<{ url: string; expiresAt: number }> {
  const { ticket, email } = parseInput(beginRecoveryInput, raw);
  const { db, settings, log } = services;
  if (!settings.dataFolder || !(await spendTicket(settings.dataFolder, ticket)))
    throw new SelvedgeError(
      "forbidden",
      "This server has another data folder. Run `selvedge recover` on its machine, with its --data.",
    );
  const user = await requireOneAccount(services, email);
  if (await db.setupLink.count({ where: { userId: user.id } }))
    throw new SelvedgeError(
      "conflict",
      "The first owner is not set up yet. Each start prints the link for that.",
    );

  const secret = newSecret();
  const expiresAt = Date.now() + LIMITS.recoveryMinutes * 60_000;
  const link = { tokenHash: hashSecret(secret), expiresAt: new Date(expiresAt) };
  const where = { userId: user.id };
  await db.recoveryLink.upsert({ where, create: { ...where, ...link }, update: link });
  log.warn({ email }, "A recovery link was made on the server");
  return { url: `${settings.url}/recover?secret=${secret}`, expiresAt };
}

/** The user whom a recovery link is for, unless it has expired or been used. */
export async function findRecovery({ db }: Services, secret: string) {
  const link = await db.recoveryLink.findUnique({
    where: { tokenHash: hashSecret(secret), expiresAt: { gt: new Date() } },
    select: { user: { select: { id: true, name: true, email: true } } },
  });
  if (!link) return undefined;
  const tokenCount = await db.apiToken.count({ where: { userId: link.user.id } });
  return { ...link.user, tokenCount, mayBeTaken: await mayBeTaken(db, link.user) };
}

/** Spends the link on a new password, and ends every session and every other way of signing in. */
export async function recoverAccount(visitor: Visitor, raw: unknown): Promise<{ userId: string }> {
  const { secret, password, revokeTokens } = parseInput(recoverInput, raw);
  const spent = new SelvedgeError("forbidden", "This link has expired, or has been used.");
  const user = await findRecovery(visitor, secret);
  if (!user) throw spent;
  const hash = await hashPassword(password);
  await visitor.db.$transaction(async (tx) => {
    const { count } = await tx.recoveryLink.deleteMany({
      where: { tokenHash: hashSecret(secret) },
    });
    if (count === 0) throw spent;
    // Whoever had the account may have connected an identity of their own.
    await tx.account.deleteMany({ where: { userId: user.id } });
    await storePassword(tx, user.id, hash);
    const revoked =
      (revokeTokens ?? user.mayBeTaken)
        ? await tx.apiToken.deleteMany({ where: { userId: user.id } })
        : undefined;
    const details = { revokedTokens: revoked?.count };
    await audit(tx, contextOf(visitor, user), { action: "account.recover", details });
  });
  return { userId: user.id };
}
