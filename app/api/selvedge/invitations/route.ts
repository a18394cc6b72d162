import { inviteAgainInput, inviteMembers } from "@/lib/control/accounts/teams/invitations";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(async (ctx, input) => ({
  invitations: await inviteMembers(ctx, input),
})).describe("Invite people, replacing their earlier links", inviteAgainInput);
