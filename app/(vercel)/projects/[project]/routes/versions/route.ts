import { apiRoute, liveRoute } from "@/lib/http/api-route";
import { changeVersion } from "@/lib/routing/publish-rules";
import { listRuleVersions } from "@/lib/routing/read-rules";

export const GET = apiRoute(async (ctx, input) => ({
  versions: await listRuleVersions(ctx, input),
}));
export const POST = liveRoute(changeVersion);
