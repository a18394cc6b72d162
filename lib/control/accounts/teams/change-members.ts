import { z } from "zod";
import { audit } from "@/lib/control/base/audit";
import { commitChanges } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import {
  LOOK_UP,
  lockProjects,
  lockTeam,
  type Need,
  requireAccount,
  requireTeam,
  teamInput,
} from "./access";
import { can, LAST_OWNER, ROLES, type Role } from "./permissions";

export const roleInput = z.enum(ROLES, { error: `Use one of ${ROLES.join(", ")}.` });

export const removeMemberInput = z.object({
  ...teamInput,
  ...expectedInput,
  userId: z.string().min(1),
});
export const changeRoleInput = removeMemberInput.extend({ role: roleInput });

/** Gives a member a role, or with none removes them. */
async function setRole(
  ctx: Context,
  input: { team?: string; expected?: object },
  need: Need,
  userId: string,
  role: Role | null,
): Promise<{ id: string }> {
  const { id: teamId } = await requireTeam(ctx, input, need);
  await commitChanges(ctx, async (tx, append) => {
    if (!role) await lockProjects(tx, ctx, teamId);
    await lockTeam(tx, teamId);
    // Checked again under the lock, so that an owner who has just been demoted cannot undo that.
    await requireTeam({ db: tx, actor: ctx.actor }, { team: teamId }, need);
    const where = { teamId_userId: { teamId, userId } };
    const member = await tx.member.findUnique({ where, include: { user: true } });
    if (!member)
      throw new SelvedgeError(
        "not_found",
        "The team has no such member. They may have left, or been removed.",
      );
    if (member.role === role) return;
    const { name, email } = member.user;
    requireUnchanged("this member", input.expected, { userId, name, email, role: member.role });
    if (
      member.role === "OWNER" &&
      (await tx.member.count({ where: { teamId, role: "OWNER" } })) === 1
    )
      throw new SelvedgeError("bad_request", LAST_OWNER);

    if (role) await tx.member.update({ where, data: { role } });
    else await tx.member.delete({ where });
    // An inviter knows the links of their invitations, and could use one to join again.
    if (!role || !can(role, "members:manage"))
      await tx.invitation.deleteMany({ where: { teamId, inviterId: userId } });
    await ctx.subscriber.memberChanged(tx, ctx, { teamId, userId, role });
    await audit(tx, ctx, {
      action: role ? "member.role" : userId === ctx.actor.userId ? "member.leave" : "member.remove",
      teamId,
      details: { name, email, from: member.role, to: role },
    });
    if (!role)
      for (const change of await ctx.subscriber.memberRemoved(tx, teamId)) await append(change);
  });
  return { id: teamId };
}

export async function changeRole(ctx: Context, raw: unknown): Promise<{ id: string }> {
  const { userId, role, ...input } = parseInput(changeRoleInput, raw);
  return setRole(ctx, input, "members:manage", userId, role);
}

/** Removing oneself is leaving, which every role may do. */
export async function removeMember(ctx: Context, raw: unknown): Promise<{ id: string }> {
  const { userId, ...input } = parseInput(removeMemberInput, raw);
  requireAccount(ctx);
  const need = userId === ctx.actor.userId ? LOOK_UP : "members:manage";
  return setRole(ctx, input, need, userId, null);
}
