import { apiRoute } from "@/lib/http/api-route";
import { vercelUser } from "@/lib/http/vercel-shapes";
import { getUser } from "@/lib/teams/get-user";

export const GET = apiRoute(async (ctx) => ({ user: vercelUser(await getUser(ctx)) })).describe(
  "Get the person whom the token stands for",
);
