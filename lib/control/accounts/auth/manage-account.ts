import { hashPassword, verifyPassword } from "better-auth/crypto";
import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { displayName, parseInput } from "@/lib/control/base/parse-input";
import { fieldError } from "@/lib/protocol/errors";
import { requireAccount } from "../teams/access";
import { limitGuesses, lockUser, newPassword, PASSWORD_PROVIDER, storePassword } from "./accounts";
import { holdsAddress } from "./address-claims";

export interface SignInState {
  hasPassword: boolean;
  /** Whether mail or single sign-on has proved the address. */
  isVerified: boolean;
  /** False while another account has as good a claim to the address. */
  holdsAddress: boolean;
  sendsMail: boolean;
  /** Null where no provider is set. */
  sso: { name: string; isConnected: boolean } | null;
  sessionCount: number;
}

const renameInput = z.object({ ...expectedInput, name: displayName("your name").optional() });
const changePasswordInput = z.object({
  currentPassword: z.string({ error: "Enter your password." }).min(1, "Enter your password."),
  password: newPassword,
});

export async function getSignInState(ctx: Context): Promise<SignInState> {
  requireAccount(ctx);
  const { userId } = ctx.actor;
  const {
    email,
    emailVerified,
    accounts: logins,
  } = await ctx.db.user.findUniqueOrThrow({
    where: { id: userId },
    select: { email: true, emailVerified: true, accounts: { select: { providerId: true } } },
  });
  const has = (provider: string) => logins.some(({ providerId }) => providerId === provider);
  const { oidc, mail } = ctx.settings;
  return {
    hasPassword: has(PASSWORD_PROVIDER),
    isVerified: emailVerified,
    holdsAddress: await holdsAddress(ctx.db, { id: userId, email }),
    sendsMail: mail !== undefined,
    sso: oidc ? { name: oidc.name, isConnected: has(oidc.issuer) } : null,
    sessionCount: await ctx.db.session.count({ where: { userId, expiresAt: { gt: new Date() } } }),
  };
}

export async function renameAccount(ctx: Context, raw: unknown): Promise<void> {
  const { name, expected } = parseInput(renameInput, raw);
  requireAccount(ctx);
  await ctx.db.$transaction(async (tx) => {
    const id = ctx.actor.userId;
    await lockUser(tx, id);
    const { name: previousName } = await tx.user.findUniqueOrThrow({ where: { id } });
    if (name === undefined || name === previousName) return;
    requireUnchanged("your name", expected, { name: previousName });
    await tx.user.update({ where: { id }, data: { name } });
    await audit(tx, ctx, { action: "account.rename", details: { name, previousName } });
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
  await limitGuesses({ account: login?.id ?? userId, address }, async () => {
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
