/**
 * A person is known by the provider's id for them, never by the email address that it reports. Anyone who
 * owns a team can make an account for any address, so a match of addresses would prove nothing.
 */

import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context, Services } from "@/lib/control/base/context";
import { isUniqueViolation } from "@/lib/control/base/db/client";
import { newId } from "@/lib/control/base/ids";
import { displayName, parseInput } from "@/lib/control/base/parse-input";
import { seal, unseal } from "@/lib/net/sealing";
import { SelvedgeError } from "@/lib/protocol/errors";
import { createInvitedAccount, findInvitation } from "./accept-invitation";
import { contextOf, type SignInResult, usernameOf, type Visitor } from "./accounts";
import { authorizationUrl, type Checks, type Identity, identify } from "./oidc-provider";
import { returnPath } from "./return-path";
import { markVerified } from "./verify-email";

export const SSO_SECONDS = 600;

interface SsoIntent extends z.output<typeof beginInput> {
  /** Whoever was signed in at the start, and is connecting their account. */
  userId?: string;
  asksForEmail: boolean;
}

interface Attempt extends SsoIntent, Checks {
  expiresAt: number;
}

/** Where to send the browser, and the sealed attempt for it to bring back. */
interface ProviderRedirect {
  url: string;
  attempt: string;
}

const beginInput = z.object({
  invitation: z.string().max(200).optional(),
  separate: z.boolean().optional(),
  // The attempt must fit in a cookie, and dropping the return path is better than failing the sign-in.
  next: z.string().max(1500).optional().catch(undefined),
});

async function redirectToProvider(
  services: Services,
  intent: SsoIntent,
): Promise<ProviderRedirect> {
  const { url, checks } = await authorizationUrl(services, intent.asksForEmail);
  const attempt: Attempt = { ...intent, ...checks, expiresAt: Date.now() + SSO_SECONDS * 1000 };
  return { url, attempt: seal(services.settings.authSecret, JSON.stringify(attempt)) };
}

export async function beginSso(
  services: Services,
  raw: unknown,
  userId?: string,
): Promise<ProviderRedirect> {
  return redirectToProvider(services, {
    ...parseInput(beginInput, raw),
    userId,
    asksForEmail: true,
  });
}

async function connect(ctx: Context, { login }: Identity): Promise<void> {
  const { userId } = ctx.actor;
  await ctx.db
    .$transaction(async (tx) => {
      await tx.account.deleteMany({ where: { userId, providerId: login.providerId } });
      await tx.account.create({ data: { id: newId("acc"), userId, ...login } });
      await audit(tx, ctx, { action: "account.connect", details: { issuer: login.providerId } });
    })
    .catch((error: unknown) => {
      throw isUniqueViolation(error)
        ? new SelvedgeError("conflict", "That identity is connected to another account here.")
        : error;
    });
}

/** Connects the identity to whoever is signed in, or else finds or makes its account. */
async function resolveAccount(
  visitor: Visitor,
  identity: Identity,
  attempt: Attempt,
  signedIn?: Context,
): Promise<SignInResult> {
  const { db } = visitor;
  if (signedIn) {
    await connect(signedIn, identity);
    return { userId: signedIn.actor.userId, path: "/dashboard?to=account" };
  }

  const known = await db.account.findFirst({ where: identity.login, include: { user: true } });
  if (known) {
    await audit(db, contextOf(visitor, known.user), { action: "account.sign-in", details: {} });
    const invitation = attempt.invitation && new URLSearchParams({ secret: attempt.invitation });
    return {
      userId: known.userId,
      path: invitation ? `/invitation?${invitation}` : returnPath(attempt.next),
    };
  }
  if (!attempt.invitation)
    throw new SelvedgeError(
      "forbidden",
      "No account is connected to that identity. Open your invitation's link, or sign in with your password and connect it under Account.",
    );
  const invitation = await findInvitation(visitor, attempt.invitation);
  const name = displayName("a name").safeParse(identity.name).data ?? usernameOf(invitation.email);
  return createInvitedAccount(
    visitor,
    invitation,
    { name, separate: attempt.separate },
    identity.login,
  );
}

/** `signedIn` is the browser's session, if it has one. A `ProviderRedirect` sends it to the provider once more. */
export async function finishSso(
  visitor: Visitor,
  { sealed = "", query, signedIn }: { sealed?: string; query: string; signedIn?: Context },
): Promise<SignInResult | ProviderRedirect> {
  const { db, settings } = visitor;
  const attempt: Attempt | null = JSON.parse(unseal(settings.authSecret, sealed) ?? "null");
  if (!attempt || attempt.expiresAt < Date.now() || attempt.userId !== signedIn?.actor.userId)
    throw new SelvedgeError(
      "forbidden",
      `The sign-in took too long, or did not begin at ${settings.url}. Try again.`,
    );
  // A client that may not ask for the address can still sign people in.
  if (attempt.asksForEmail && new URLSearchParams(query).get("error") === "invalid_scope")
    return redirectToProvider(visitor, { ...attempt, asksForEmail: false });

  const identity = await identify(visitor, query, attempt);
  const result = await resolveAccount(visitor, identity, attempt, signedIn);
  const { verifiedEmail } = identity;
  if (verifiedEmail) {
    const user = await db.user.findUniqueOrThrow({ where: { id: result.userId } });
    const ctx = contextOf(visitor, user);
    await db.$transaction((tx) => markVerified(tx, ctx, verifiedEmail, "single sign-on"));
  }
  return result;
}
