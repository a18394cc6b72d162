import {
  inviteInput,
  inviteMembers,
  listInvitations,
} from "@/lib/control/accounts/teams/invitations";
import { listMembers, listMembersInput } from "@/lib/control/accounts/teams/read-teams";
import { refuseProtections } from "@/lib/control/base/refuse-protections";
import { apiRoute, uploadRoute } from "@/lib/control/http/api-route";
import { readJson } from "@/lib/control/http/read-json";
import {
  pagination,
  vercelInvitation,
  vercelInvitee,
  vercelMember,
} from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listMembers(ctx, input);
  return {
    members: page.items.map(vercelMember),
    emailInviteCodes: (await listInvitations(ctx, input)).map(vercelInvitation),
    pagination: { ...pagination(page), hasNext: page.next !== null },
  };
}).describe("List a team's members and invitations", listMembersInput);

/** The body is one invitation or an array of them. Vercel's clients read the first from the top of the answer. */
export const POST = uploadRoute(async (ctx, input, request) => {
  const invitees = [await readJson(request)].flat();
  invitees.forEach((one) => void refuseProtections(one));
  const invitations = await inviteMembers(ctx, { ...input, invitations: invitees });
  return { ...invitations.map(vercelInvitee)[0], invitations };
}).describe("Invite people to a team", inviteInput, { body: "invitations" });
