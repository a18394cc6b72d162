import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Invitation as InvitationRow } from "@/lib/control/base/db/generated/client";
import { hashSecret, newId, newSecret } from "@/lib/control/base/ids";
import { emailAddress, parseInput } from "@/lib/control/base/parse-input";
import type { MailOutcome } from "@/lib/control/base/send-mail";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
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

const inviteeInput = z.object({ email: emailAddress, role: roleInput.default("MEMBER") });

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
const listInvitationsInput = z.object(teamInput);
export const revokeInvitationInput = z.object({ ...teamInput, id: z.string() });

function toInvitation(row: InvitationRow): Invitation {
  const { id, email, role, inviterName } = row;
  const times = { createdAt: row.createdAt.getTime(), expiresAt: row.expiresAt.getTime() };
  return { id, email, role, inviterName, ...times };
}

async function insertInvitation(
  tx: Transaction,
  ctx: Context,
  teamId: string,
  { email, role }: z.output<typeof inviteeInput>,
) {
  if (await tx.member.count({ where: { teamId, user: { email } } }))
    throw fieldError("conflict", "invitations", `${email} is already a member of the team.`);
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
  const input = parseInput(inviteInput, raw);
  const team = await requireTeam(ctx, input, "members:manage");
  const invitees = new Map(input.invitations.map((invitee) => [invitee.email, invitee]));
  const made = await ctx.db.$transaction(async (tx) => {
    await lockTeam(tx, team.id);
    // Checked again under the lock, so that an owner who has just been removed cannot leave an invitation behind.
    await requireTeam({ db: tx, actor: ctx.actor }, { team: team.id }, "members:manage");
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
  const { id, ...input } = parseInput(revokeInvitationInput, raw);
  const { id: teamId } = await requireTeam(ctx, input, "members:manage");
  await ctx.db.$transaction(async (tx) => {
    await lockTeam(tx, teamId);
    const invitation = await tx.invitation.findFirst({ where: { id, teamId } });
    if (!invitation) throw new SelvedgeError("not_found", "The team has no such invitation.");
    await tx.invitation.delete({ where: { id } });
    await audit(tx, ctx, {
      action: "invitation.revoke",
      teamId,
      details: { email: invitation.email },
    });
  });
  return { id: teamId };
}
