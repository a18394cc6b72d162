import { apiRoute } from "@/lib/http/api-route";
import { pagination, vercelMember } from "@/lib/http/vercel-shapes";
import { listMembers } from "@/lib/teams/read-teams";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listMembers(ctx, input);
  return {
    members: page.items.map(vercelMember),
    pagination: { ...pagination(page), hasNext: page.next !== null },
  };
});
