import { hashPassword, verifyPassword } from "better-auth/crypto";
import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { displayName, parseInput } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import { requireAccount } from "../teams/access";
import { limitGuesses, newPassword, PASSWORD_PROVIDER, storePassword } from "./accounts";

export interface SignInState {
  hasPassword: boolean;
  /** Whether mail or single sign-on has proved the address. */
  isVerified: boolean;
  sendsMail: boolean;
  /** Null where no provider is set. */
  sso: { name: string; isConnected: boolean } | null;
  sessionCount: number;
}

const renameInput = z.object({ name: displayName("your name") });
const changePasswordInput = z.object({
  currentPassword: z.string({ error: "Enter your password." }).min(1, "Enter your password."),
  password: newPassword,
});

export async function getSignInState(ctx: Context): Promise<SignInState> {
  requireAccount(ctx);
  const { userId } = ctx.actor;
  const { emailVerified, accounts: logins } = await ctx.db.user.findUniqueOrThrow({
    where: { id: userId },
    select: { emailVerified: true, accounts: { select: { providerId: true } } },
  });
  const has = (provider: string) => logins.some(({ providerId }) => providerId === provider);
  const { oidc, mail } = ctx.settings;
  return {
    hasPassword: has(PASSWORD_PROVIDER),
    isVerified: emailVerified,
    sendsMail: mail !== undefined,
    sso: oidc ? { name: oidc.name, isConnected: has(oidc.issuer) } : null,
    sessionCount: await ctx.db.session.count({ where: { userId, expiresAt: { gt: new Date() } } }),
  };
}

export async function renameAccount(ctx: Context, raw: unknown): Promise<void> {
  const { name } = parseInput(renameInput, raw);
  requireAccount(ctx);
  await ctx.db.$transaction(async (tx) => {
    await tx.user.update({ where: { id: ctx.actor.userId }, data: { name } });
    await audit(tx, ctx, { action: "account.rename", details: { name } });
  });
}

/** Ends the caller's other sessions. */
export async function changePassword(ctx: Context, raw: unknown): Promise<void> {
  const { currentPassword, password } = parseInput(changePasswordInput, raw);
  requireAccount(ctx);
  const { userId, address } = ctx.actor;
  const login = await ctx.db.account.findFirst({
    where: { userId, providerId: PASSWORD_PROVIDER },
  });
  await limitGuesses({ account: userId, address }, async () => {
    const hash = login?.password;
    if (!hash || !(await verifyPassword({ hash, password: currentPassword })))
      throw fieldError("forbidden", "currentPassword", "This is not your password.");
  });
  const hash = await hashPassword(password);
  await ctx.db.$transaction(async (tx) => {
    await storePassword(tx, userId, hash, ctx.actor.sessionId);
    await audit(tx, ctx, { action: "account.password", details: {} });
  });
}

/** Ends all of the caller's sessions. Their API tokens go on working. */
export async function signOutEverywhere(ctx: Context): Promise<void> {
  requireAccount(ctx);
  await ctx.db.$transaction(async (tx) => {
    const { count } = await tx.session.deleteMany({ where: { userId: ctx.actor.userId } });
    await audit(tx, ctx, { action: "account.sign-out", details: { count } });
  });
}
