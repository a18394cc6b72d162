import { changeVersion, changeVersionInput } from "@/lib/control/cdn/rules/publish-rules";
import { listRuleVersions, listVersionsInput } from "@/lib/control/cdn/rules/read-rules";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => ({
  versions: await listRuleVersions(ctx, input),
})).describe("List the rules' versions", listVersionsInput);
export const POST = liveRoute(changeVersion).describe(
  "Publish, restore or discard a version of the rules",
  changeVersionInput,
);
