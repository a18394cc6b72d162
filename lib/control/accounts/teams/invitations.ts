import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Invitation as InvitationRow } from "@/lib/control/base/db/generated/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { hashSecret, newId, newSecret } from "@/lib/control/base/ids";
import { emailAddress, parseInput } from "@/lib/control/base/parse-input";
import type { MailOutcome } from "@/lib/control/base/send-mail";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { bareAddress } from "@/lib/protocol/text/address-list";
import { lockTeam, requireTeam, teamInput } from "./access";
import { roleInput } from "./change-members";
import { invitationUrl, mailInvitation } from "./mail-invitation";
import type { Role } from "./permissions";

export interface Invitation {
  id: string;
  email: string;
  role: Role;
  inviterName: string;
  createdAt: number;
  expiresAt: number;
}

/** An invitation with its link, which is returned only now because only its hash is stored. */
export type NewInvitation = Invitation & { url: string; mail: MailOutcome };

const inviteeInput = z.object({
  email: z
    .string({ error: "Enter an email address." })
    .trim()
    .max(1000)
    .describe("An address, or Name <address>"),
  role: roleInput.default("MEMBER"),
});

export const inviteInput = z.object({
  ...teamInput,
  invitations: z
    .array(inviteeInput)
    .min(1, "Enter an email address.")
    .max(
      LIMITS.invitationsPerCall,
      `Invite at most ${LIMITS.invitationsPerCall} people at a time.`,
    ),
});
/** `expected` is the invitation that a new one replaces. */
export const inviteAgainInput = inviteInput.extend(expectedInput);
const listInvitationsInput = z.object(teamInput);
export const revokeInvitationInput = z.object({ ...teamInput, ...expectedInput, id: z.string() });

function toInvitation(row: InvitationRow): Invitation {
  const { id, email, role, inviterName } = row;
  const times = { createdAt: row.createdAt.getTime(), expiresAt: row.expiresAt.getTime() };
  return { id, email, role, inviterName, ...times };
}

type Invitee = z.output<typeof inviteeInput>;

const listed = (texts: string[]) => new Intl.ListFormat("en").format(texts);

/** The invitees by their bare addresses. A refusal names each that is not one. */
function byAddress(invitees: Invitee[]): Map<string, Invitee> {
  const found = new Map<string, Invitee>();
  const bad: string[] = [];
  const fields: Record<string, string> = {};
  for (const [index, invitee] of invitees.entries()) {
    const email = emailAddress.safeParse(bareAddress(invitee.email)).data;
    if (email) found.set(email, { ...invitee, email });
    else {
      bad.push(`“${invitee.email}”`);
      fields[`invitations.${index}.email`] = "Enter an email address.";
    }
  }
  if (bad.length === 0) return found;
  const message = `${listed(bad)} ${bad.length > 1 ? "are not email addresses" : "is not an email address"}.`;
  throw new SelvedgeError("bad_request", message, { fields: { ...fields, invitations: message } });
}

async function refuseMembers(tx: Transaction, teamId: string, emails: string[]): Promise<void> {
  const members = await tx.user.findMany({
    where: { email: { in: emails }, memberships: { some: { teamId } } },
    orderBy: { email: "asc" },
  });
  if (members.length === 0) return;
  const are = members.length > 1 ? "are already members" : "is already a member";
  throw fieldError(
    "conflict",
    "invitations",
    `${listed(members.map(({ email }) => email))} ${are} of the team.`,
  );
}

async function insertInvitation(
  tx: Transaction,
  ctx: Context,
  teamId: string,
  { email, role }: Invitee,
) {
  const secret = newSecret();
  await tx.invitation.deleteMany({ where: { teamId, email } });
  const row = await tx.invitation.create({
    data: {
      id: newId("inv"),
      teamId,
      email,
      role,
      tokenHash: hashSecret(secret),
      inviterId: ctx.actor.userId,
      inviterName: ctx.actor.name,
      expiresAt: new Date(Date.now() + LIMITS.invitationDays * 86_400_000),
    },
  });
  await audit(tx, ctx, { action: "invitation.create", teamId, details: { email, role } });
  return { ...toInvitation(row), secret };
}

/** Invites all of them or none. Inviting an address again voids its earlier link. */
export async function inviteMembers(ctx: Context, raw: unknown): Promise<NewInvitation[]> {
  const input = parseInput(inviteAgainInput, raw);
  const invitees = byAddress(input.invitations);
  const team = await requireTeam(ctx, input, "members:manage");
  const made = await ctx.db.$transaction(async (tx) => {
    await lockTeam(tx, team.id);
    // Checked again under the lock, so that an owner who has just been removed cannot leave an invitation behind.
    await requireTeam({ db: tx, actor: ctx.actor }, { team: team.id }, "members:manage");
    await refuseMembers(tx, team.id, [...invitees.keys()]);
    const replaced = await tx.invitation.findMany({
      where: { teamId: team.id, email: { in: [...invitees.keys()] } },
    });
    for (const row of replaced)
      requireUnchanged("this invitation", input.expected, toInvitation(row));
    const invitations = [];
    for (const invitee of invitees.values())
      invitations.push(await insertInvitation(tx, ctx, team.id, invitee));
    return invitations;
  });
  return Promise.all(
    made.map(async ({ secret, ...invitation }) => ({
      ...invitation,
      url: invitationUrl(ctx.settings, secret),
      mail: await mailInvitation(ctx, { ...invitation, secret, teamName: team.name }),
    })),
  );
}

/** Those not yet accepted, expired ones included. */
export async function listInvitations(ctx: Context, raw: unknown): Promise<Invitation[]> {
  const team = await requireTeam(ctx, parseInput(listInvitationsInput, raw), "team:read");
  const rows = await ctx.db.invitation.findMany({
    where: { teamId: team.id },
    orderBy: [{ createdAt: "desc" }, { email: "asc" }],
  });
  return rows.map(toInvitation);
}

export async function revokeInvitation(ctx: Context, raw: unknown): Promise<{ id: string }> {
  const { id, expected, ...input } = parseInput(revokeInvitationInput, raw);
  const { id: teamId } = await requireTeam(ctx, input, "members:manage");
  await ctx.db.$transaction(async (tx) => {
    await lockTeam(tx, teamId);
    // Inviting an address again makes a new id.
    const seen =
      typeof expected?.email === "string" && expected.id ? [{ email: expected.email }] : [];
    const invitation = await tx.invitation.findFirst({ where: { teamId, OR: [{ id }, ...seen] } });
    if (!invitation)
      throw new SelvedgeError(
        "not_found",
        "The team has no such invitation. It may have been withdrawn, or accepted: see who is a member.",
      );
    requireUnchanged("this invitation", expected, toInvitation(invitation));
    await tx.invitation.delete({ where: { id: invitation.id } });
    await audit(tx, ctx, {
      action: "invitation.revoke",
      teamId,
      details: { email: invitation.email },
    });
  });
  return { id: teamId };
}
