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
import { markVerified } from "./verify-email";

export const acceptInvitationInput = z.object({ secret: z.string() });

function notValid(): SelvedgeError {
  return new SelvedgeError(
    "not_found",
    "This invitation has expired, or has been used or withdrawn. Ask for a new one.",
  );
}

/** The invitation that a link names, unless it has expired or been used. The secret is its only authorisation. */
export async function readInvitation(tx: Transaction, secret: string) {
  const invitation = await tx.invitation.findUnique({
    where: { tokenHash: hashSecret(unsigned(secret)), expiresAt: { gt: new Date() } },
    include: { team: { select: { name: true, slug: true } } },
  });
  if (!invitation) return undefined;
  const hasAccount = (await tx.user.count({ where: { email: invitation.email } })) > 0;
  return { ...invitation, hasAccount };
}

export async function findInvitation({ db, settings }: Services, secret: string) {
  const invitation = await readInvitation(db, secret);
  if (!invitation) throw notValid();
  return { ...invitation, provesAddress: cameByMail(settings, secret) };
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
  await ctx.db.$transaction((tx) => joinTeam(tx, ctx, invitation));
  return requireTeam(ctx, { team: invitation.teamId }, LOOK_UP);
}

const signUpInput = z.object({
  secret: z.string(),
  name: displayName("your name"),
  password: newPassword,
});

interface Login {
  providerId: string;
  accountId?: string;
  password?: string;
}

/** Makes the account that an invitation is addressed to, as a member of its team. There is no other way to get one. */
export async function createInvitedAccount(
  visitor: Visitor,
  invitation: OpenInvitation,
  name: string,
  login: Login,
): Promise<SignInResult> {
  const { email, team } = invitation;
  const id = newId("usr");
  await visitor.db
    .$transaction(async (tx) => {
      const accounts = { create: { id: newId("acc"), accountId: id, ...login } };
      const username = await freeUsername(tx, email, id);
      await tx.user.create({ data: { id, name, email, username, accounts } });
      await joinTeam(tx, contextOf(visitor, { id, name }), invitation);
    })
    .catch((error: unknown) => {
      throw isUniqueViolation(error)
        ? new SelvedgeError(
            "conflict",
            `${email} has an account. Sign in to accept the invitation.`,
          )
        : error;
    });
  return { userId: id, path: `/dashboard/${team.slug}` };
}

export async function signUp(visitor: Visitor, raw: unknown) {
  const { secret, name, password } = parseInput(signUpInput, raw);
  const invitation = await findInvitation(visitor, secret);
  const login = { providerId: PASSWORD_PROVIDER, password: await hashPassword(password) };
  return createInvitedAccount(visitor, invitation, name, login);
}
