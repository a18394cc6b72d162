"use server";

import { runAction } from "@/lib/http/run-action";
import { createTeam, updateTeam } from "@/lib/teams/write-team";

export async function createTeamAction(input: unknown) {
  return runAction(createTeam, input);
}

export async function updateTeamAction(input: unknown) {
  return runAction(updateTeam, input);
}
