import { apiRoute, liveRoute } from "@/lib/http/api-route";
import { changeVersion, changeVersionInput } from "@/lib/routing/publish-rules";
import { listRuleVersions, listVersionsInput } from "@/lib/routing/read-rules";

export const GET = apiRoute(async (ctx, input) => ({
  versions: await listRuleVersions(ctx, input),
})).describe("List the rules' versions", listVersionsInput);
export const POST = liveRoute(changeVersion).describe(
  "Publish, restore or discard a version of the rules",
  changeVersionInput,
);
