import { apiRoute } from "@/lib/http/api-route";
import { acceptInvitation, acceptInvitationInput } from "@/lib/teams/accept-invitation";

export const POST = apiRoute(async (ctx, input) => ({
  team: await acceptInvitation(ctx, input),
})).describe("Accept an invitation", acceptInvitationInput);
