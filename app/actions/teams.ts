"use server";

import { acceptInvitation } from "@/lib/control/accounts/auth/accept-invitation";
import { changeRole, removeMember } from "@/lib/control/accounts/teams/change-members";
import { revokeInvitation } from "@/lib/control/accounts/teams/invitations";
import { createTeam, updateTeam } from "@/lib/control/accounts/teams/write-team";
import { runAction } from "@/lib/control/http/run-action";

export async function createTeamAction(input: unknown) {
  return runAction(createTeam, input);
}

export async function updateTeamAction(input: unknown) {
  return runAction(updateTeam, input);
}

export async function revokeInvitationAction(input: unknown) {
  return runAction(revokeInvitation, input);
}

export async function acceptInvitationAction(input: unknown) {
  return runAction(acceptInvitation, input);
}

export async function changeRoleAction(input: unknown) {
  return runAction(changeRole, input);
}

export async function removeMemberAction(input: unknown) {
  return runAction(removeMember, input);
}
