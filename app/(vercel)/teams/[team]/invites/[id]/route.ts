import { apiRoute } from "@/lib/http/api-route";
import { revokeInvitation, revokeInvitationInput } from "@/lib/teams/invitations";

export const DELETE = apiRoute(revokeInvitation).describe(
  "Withdraw an invitation",
  revokeInvitationInput,
);
