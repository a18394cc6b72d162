"use server";

import { runAction } from "@/lib/http/run-action";
import { acceptInvitation } from "@/lib/teams/accept-invitation";
import { changeRole, removeMember } from "@/lib/teams/change-members";
import { deleteTeam } from "@/lib/teams/delete-team";
import { inviteMembers, revokeInvitation } from "@/lib/teams/invitations";
import { createTeam, updateTeam } from "@/lib/teams/write-team";

export async function createTeamAction(input: unknown) {
  return runAction(createTeam, input);
}

export async function updateTeamAction(input: unknown) {
  return runAction(updateTeam, input);
}

export async function deleteTeamAction(input: unknown) {
  return runAction(deleteTeam, input);
}

export async function inviteMembersAction(input: unknown) {
  return runAction(inviteMembers, input);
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
