import {
  changeRole,
  changeRoleInput,
  removeMember,
  removeMemberInput,
} from "@/lib/control/accounts/teams/change-members";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { apiRoute } from "@/lib/control/http/api-route";

export const PATCH = apiRoute(async (ctx, input) => {
  refuseProtections(input);
  return changeRole(ctx, input);
}).describe("Change a member's role", changeRoleInput);

export const DELETE = apiRoute(removeMember).describe(
  "Remove a member, or leave",
  removeMemberInput,
);
