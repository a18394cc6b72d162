import { apiRoute } from "@/lib/http/api-route";
import { vercelTeam } from "@/lib/http/vercel-shapes";
import { getTeam } from "@/lib/teams/read-teams";
import { updateTeam } from "@/lib/teams/write-team";

export const GET = apiRoute(async (ctx, input) => vercelTeam(await getTeam(ctx, input)));

export const PATCH = apiRoute(async (ctx, input) => vercelTeam(await updateTeam(ctx, input)));
