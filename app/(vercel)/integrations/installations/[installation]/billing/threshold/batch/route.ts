import { uploadRoute } from "@/lib/control/http/api-route";
import { readJson } from "@/lib/control/http/read-json";
import { setThresholds, setThresholdsInput } from "@/lib/control/marketplace/billing/top-up";

export const POST = uploadRoute(async (ctx, input, request) => {
  await setThresholds(ctx, { ...input, thresholds: await readJson(request) });
  return new Response(null, { status: 204 });
}).describe("Set several automatic top-ups", setThresholdsInput, { body: "thresholds" });
