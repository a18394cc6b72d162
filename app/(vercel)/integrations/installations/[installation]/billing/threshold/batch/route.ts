import { uploadRoute } from "@/lib/control/http/api-route";
import { setThresholds, setThresholdsInput } from "@/lib/control/http/marketplace/thresholds";
import { readJson } from "@/lib/control/http/read-json";

export const POST = uploadRoute(async (ctx, input, request) => {
  await setThresholds(ctx, { ...input, thresholds: await readJson(request) });
  return new Response(null, { status: 204 });
}).describe("Set several automatic top-ups", setThresholdsInput, { body: "thresholds" });
