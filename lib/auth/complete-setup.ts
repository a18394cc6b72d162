import { hashPassword } from "better-auth/crypto";
import { z } from "zod";
import type { Services } from "@/lib/core/context";
import { hashSecret, newId } from "@/lib/core/ids";
import { parseInput } from "@/lib/core/parse-input";
import { displayName } from "@/lib/core/schemas";
import { SelvedgeError } from "@/lib/protocol/errors";

const completeSetupInput = z.object({
  secret: z.string(),
  name: displayName("your name"),
  email: z.string().trim().toLowerCase().pipe(z.email("Enter an email address.").max(254)),
  password: z
    .string()
    .min(10, "Use at least 10 characters.")
    .max(128, "Use at most 128 characters."),
  teamName: displayName("a name for the team"),
});

export async function isSetupPending({ db }: Services): Promise<boolean> {
  return (await db.setupLink.count()) > 0;
}

export async function isSetupSecret({ db }: Services, secret: string): Promise<boolean> {
  return (await db.setupLink.count({ where: { tokenHash: hashSecret(secret) } })) > 0;
}

/** Spends the one-time link: the first owner gets a name, an email address and a password. */
export async function completeSetup(
  { db }: Services,
  raw: unknown,
): Promise<{ email: string; password: string }> {
  const { secret, name, email, password, teamName } = parseInput(completeSetupInput, raw);
  const spent = new SelvedgeError("forbidden", "This set-up link has been used or replaced.");
  const where = { tokenHash: hashSecret(secret) };
  const link = await db.setupLink.findUnique({ where });
  if (!link) throw spent;
  const { userId } = link;
  const account = {
    id: newId("acc"),
    accountId: userId,
    providerId: "credential",
    password: await hashPassword(password),
  };

  await db.$transaction(async (tx) => {
    if ((await tx.setupLink.deleteMany({ where })).count === 0) throw spent;
    const username = email.replace(/@.*/, "").replace(/[^a-z0-9]+/g, "-");
    await tx.user.update({
      where: { id: userId },
      data: { name, email, username, accounts: { create: account } },
    });
    const team = await tx.team.findFirst({
      where: { creatorId: userId },
      orderBy: { createdAt: "asc" },
    });
    if (team) await tx.team.update({ where: { id: team.id }, data: { name: teamName } });
  });
  return { email, password };
}
