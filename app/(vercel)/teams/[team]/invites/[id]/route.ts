import { revokeInvitation, revokeInvitationInput } from "@/lib/control/accounts/teams/invitations";
import { apiRoute } from "@/lib/control/http/api-route";

export const DELETE = apiRoute(revokeInvitation).describe(
  "Withdraw an invitation",
  revokeInvitationInput,
);
