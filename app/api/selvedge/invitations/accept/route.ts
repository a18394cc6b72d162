import {
  acceptInvitation,
  acceptInvitationInput,
} from "@/lib/control/accounts/auth/accept-invitation";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(async (ctx, input) => ({
  team: await acceptInvitation(ctx, input),
})).describe("Accept an invitation", acceptInvitationInput);
