import { hashPassword } from "better-auth/crypto";
import { z } from "zod";
import type { Services } from "@/lib/control/base/context";
import { hashSecret } from "@/lib/control/base/ids";
import { displayName, emailAddress, parseInput } from "@/lib/control/base/parse-input";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { freeUsername, newPassword, storePassword } from "./accounts";
import { lockAddress } from "./address-claims";

const completeSetupInput = z.object({
  secret: z.string(),
  name: displayName("your name"),
  email: emailAddress,
  password: newPassword,
  teamName: displayName("a name for the team"),
});

export async function isSetupPending({ db }: Services): Promise<boolean> {
  return (await db.setupLink.count()) > 0;
}

/** With `SELVEDGE_TOKEN`, others can be invited before the first owner has an account. */
export async function isAwaitingFirstAccount({ db }: Services): Promise<boolean> {
  return !(await db.account.findFirst({ select: { id: true } }));
}

export async function isSetupSecret({ db }: Services, secret: string): Promise<boolean> {
  return (await db.setupLink.count({ where: { tokenHash: hashSecret(secret) } })) > 0;
}

/** Spends the one-time link: the first owner gets a name, an email address and a password. */
export async function completeSetup({ db }: Services, raw: unknown): Promise<{ userId: string }> {
  const { secret, name, email, password, teamName } = parseInput(completeSetupInput, raw);
  const spent = new SelvedgeError("forbidden", "This set-up link has been used or replaced.");
  const where = { tokenHash: hashSecret(secret) };
  const link = await db.setupLink.findUnique({ where });
  if (!link) throw spent;
  const { userId } = link;
  const hash = await hashPassword(password);

  await db.$transaction(async (tx) => {
    if ((await tx.setupLink.deleteMany({ where })).count === 0) throw spent;
    await lockAddress(tx, email);
    if (await tx.user.count({ where: { email, id: { not: userId } } }))
      throw fieldError("conflict", "email", "Someone who was invited has this address.");
    const username = await freeUsername(tx, email, userId);
    await tx.user.update({
      where: { id: userId },
      data: { name, email, emailVerified: false, username },
    });
    await storePassword(tx, userId, hash);
    const team = await tx.team.findFirst({
      where: { creatorId: userId },
      orderBy: { createdAt: "asc" },
    });
    if (team) await tx.team.update({ where: { id: team.id }, data: { name: teamName } });
  });
  return { userId };
}
