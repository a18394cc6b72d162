import { z } from "zod";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { newId, randomLabel } from "@/lib/control/base/ids";
import { RateLimit } from "@/lib/net/rate-limit";
import { LIMITS } from "@/lib/protocol/limits";

/** better-auth's name for the way of signing in that is a password. */
export const PASSWORD_PROVIDER = "credential";

export const newPassword = z
  .string({ error: "Enter a password." })
  .min(10, "Use at least 10 characters.")
  .max(128, "Use at most 128 characters.");

export const signInName = z
  .string({ error: "Enter your email address." })
  .trim()
  .toLowerCase()
  .min(1, "Enter your email address.")
  .max(254)
  .describe("An email address, or a user name");

/** Someone who is not signed in. */
export interface Visitor extends Services {
  address?: string;
}

/** The user to start a session for, and the page to open. The default is the dashboard. */
export interface SignInResult {
  userId: string;
  path?: string;
}

/** The context of a visitor who has just been authenticated. */
export function contextOf(
  { address, ...services }: Visitor,
  { id, name }: { id: string; name: string },
): Context {
  return { ...services, actor: { userId: id, name, via: "dashboard", address } };
}

export function usernameOf(email: string): string {
  return email.replace(/@.*/, "").replace(/[^a-z0-9]+/g, "-");
}

export async function freeUsername(
  tx: Transaction,
  email: string,
  userId: string,
): Promise<string> {
  const username = usernameOf(email);
  return (await tx.user.count({ where: { username, id: { not: userId } } }))
    ? `${username}-${randomLabel(6)}`
    : username;
}

/** Serialises changes to one account until the transaction ends. */
export async function lockUser(tx: Transaction, userId: string): Promise<void> {
  await tx.$queryRaw`SELECT 1 FROM "User" WHERE id = ${userId} FOR NO KEY UPDATE`;
}

/** Replaces a person's password with this hash, voids any recovery link, and ends their sessions but the one to `keep`. */
export async function storePassword(
  tx: Transaction,
  userId: string,
  hash: string,
  keep?: string,
): Promise<void> {
  await lockUser(tx, userId);
  const login = { userId, accountId: userId, providerId: PASSWORD_PROVIDER };
  await tx.account.deleteMany({ where: login });
  await tx.account.create({ data: { id: newId("acc"), ...login, password: hash } });
  await tx.recoveryLink.deleteMany({ where: { userId } });
  await tx.session.deleteMany({ where: { userId, id: { not: keep } } });
}

const guesses = new RateLimit("wrong passwords", LIMITS.passwordWindowMinutes * 60_000);

/**
 * Runs a check of a password, which throws if it is wrong. A guess counts from its start, so that many at
 * once cannot slip through. The tightest count is for one account from one address, which keeps a stranger
 * from locking its owner out.
 */
export async function limitGuesses<Result>(
  { account, address = "" }: { account: string; address?: string },
  check: () => Promise<Result>,
): Promise<Result> {
  const refunds = [
    guesses.take(`both ${account} ${address}`, LIMITS.wrongPasswords),
    guesses.take(`address ${address}`, LIMITS.wrongPasswordsInAll),
    guesses.take(`account ${account}`, LIMITS.wrongPasswordsInAll),
  ];
  const result = await check();
  for (const refund of refunds) refund();
  return result;
}
