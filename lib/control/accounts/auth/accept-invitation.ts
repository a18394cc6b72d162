import { hashPassword } from "better-auth/crypto";
import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context, Services } from "@/lib/control/base/context";
import { isUniqueViolation, type Transaction } from "@/lib/control/base/db/client";
import { hashSecret, newId } from "@/lib/control/base/ids";
import { displayName, parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LOOK_UP, lockTeam, requireAccount, requireTeam, type Team } from "../teams/access";
import { cameByMail, unsigned } from "../teams/mail-invitation";
import {
  contextOf,
  freeUsername,
  newPassword,
  PASSWORD_PROVIDER,
  type SignInResult,
  type Visitor,
} from "./accounts";
import { lockAddress, weighInvitation } from "./address-claims";
import { markVerified } from "./verify-email";

export const acceptInvitationInput = z.object({ secret: z.string() });

function notValid(): SelvedgeError {
  return new SelvedgeError(
    "not_found",
    "This invitation has expired, or has been used or withdrawn. Ask for a new one.",
  );
}

/** The invitation that a link names, unless it has expired or been used. The secret is its only authorisation. */
export async function readInvitation({ db, settings }: Services, secret: string) {
  const row = await db.invitation.findUnique({
    where: { tokenHash: hashSecret(unsigned(secret)), expiresAt: { gt: new Date() } },
    include: { team: { select: { name: true, slug: true } } },
  });
  if (!row) return undefined;
  const invitation = { ...row, provesAddress: cameByMail(settings, secret) };
  return { ...invitation, ...(await weighInvitation(db, invitation)) };
}

export async function findInvitation(services: Services, secret: string) {
  const invitation = await readInvitation(services, secret);
  if (!invitation) throw notValid();
  return invitation;
}

type OpenInvitation = Awaited<ReturnType<typeof findInvitation>>;

/** Adds the caller to the team, and deletes the invitation. */
async function joinTeam(
  tx: Transaction,
  ctx: Context,
  { id, teamId, email, role, inviterName, provesAddress }: OpenInvitation,
): Promise<void> {
  await lockTeam(tx, teamId);
  if ((await tx.invitation.deleteMany({ where: { id } })).count === 0) throw notValid();
  await tx.member.createMany({
    data: { teamId, userId: ctx.actor.userId, role },
    skipDuplicates: true,
  });
  await audit(tx, ctx, {
    action: "member.join",
    teamId,
    details: { email, role, invitedBy: inviterName },
  });
  if (provesAddress) await markVerified(tx, ctx, email, "mail");
}

/** For someone who has an account. `signUp` is for someone who does not. */
export async function acceptInvitation(ctx: Context, raw: unknown): Promise<Team> {
  const { secret } = parseInput(acceptInvitationInput, raw);
  requireAccount(ctx);
  const invitation = await findInvitation(ctx, secret);
  const { email } = await ctx.db.user.findUniqueOrThrow({ where: { id: ctx.actor.userId } });
  if (email !== invitation.email)
    throw new SelvedgeError(
      "forbidden",
      `This invitation is for ${invitation.email}, and you are ${email}.`,
    );
  if (!invitation.mayAccept(ctx.actor.userId))
    throw new SelvedgeError(
      "forbidden",
      `${email} belongs to another account. Sign in to that one to accept the invitation.`,
    );
  await ctx.db.$transaction((tx) => joinTeam(tx, ctx, invitation));
  return requireTeam(ctx, { team: invitation.teamId }, LOOK_UP);
}

const signUpInput = z.object({
  secret: z.string(),
  name: displayName("your name"),
  password: newPassword,
  separate: z.boolean().optional(),
});

interface Login {
  providerId: string;
  accountId?: string;
  password?: string;
}

/** Why an invitation's link may make no account while none has its address. */
export function reservedFor(email: string): string {
  return `The team that runs this server has invited ${email} too. Accept its invitation first, and then open this link again.`;
}

/**
 * Makes the account that an invitation is addressed to, as a member of its team. There is no other way to get one.
 * `separate` says that any account which has the address is somebody else's.
 */
export async function createInvitedAccount(
  visitor: Visitor,
  invitation: OpenInvitation,
  { name, separate }: { name: string; separate?: boolean },
  login: Login,
): Promise<SignInResult> {
  const { email, team } = invitation;
  const id = newId("usr");
  await visitor.db
    .$transaction(async (tx) => {
      await lockAddress(tx, email);
      const { hasAccount, mayMakeAccount } = await weighInvitation(tx, invitation);
      if (hasAccount && !(separate && mayMakeAccount))
        throw new SelvedgeError(
          "conflict",
          `${email} has an account. Sign in to accept the invitation.`,
        );
      if (!mayMakeAccount) throw new SelvedgeError("conflict", reservedFor(email));
      const accounts = { create: { id: newId("acc"), accountId: id, ...login } };
      const username = await freeUsername(tx, email, id);
      await tx.user.create({ data: { id, name, email, username, accounts } });
      await joinTeam(tx, contextOf(visitor, { id, name }), invitation);
    })
    .catch((error: unknown) => {
      throw isUniqueViolation(error)
        ? new SelvedgeError("conflict", "Another account was being made just then. Try again.")
        : error;
    });
  return { userId: id, path: `/dashboard/${team.slug}` };
}

export async function signUp(visitor: Visitor, raw: unknown) {
  const { secret, password, ...person } = parseInput(signUpInput, raw);
  const invitation = await findInvitation(visitor, secret);
  const login = { providerId: PASSWORD_PROVIDER, password: await hashPassword(password) };
  return createInvitedAccount(visitor, invitation, person, login);
}
