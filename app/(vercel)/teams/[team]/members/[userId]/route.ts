import { refuseProtections } from "@/lib/core/refuse-protections";
import { apiRoute } from "@/lib/http/api-route";
import {
  changeRole,
  changeRoleInput,
  removeMember,
  removeMemberInput,
} from "@/lib/teams/change-members";

export const PATCH = apiRoute(async (ctx, input) => {
  refuseProtections(input);
  return changeRole(ctx, input);
}).describe("Change a member's role", changeRoleInput);

export const DELETE = apiRoute(removeMember).describe(
  "Remove a member, or leave",
  removeMemberInput,
);
