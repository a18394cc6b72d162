import { getUser } from "@/lib/control/accounts/teams/read-teams";
import { apiRoute } from "@/lib/control/http/api-route";
import { vercelUser } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx) => ({ user: vercelUser(await getUser(ctx)) })).describe(
  "Get the person whom the token stands for",
);
