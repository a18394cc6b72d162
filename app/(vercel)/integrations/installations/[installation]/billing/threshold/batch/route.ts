import { uploadRoute } from "@/lib/http/api-route";
import { readJson } from "@/lib/http/read-json";
import { setThresholds, setThresholdsInput } from "@/lib/marketplace/http/thresholds";

export const POST = uploadRoute(async (ctx, input, request) => {
  await setThresholds(ctx, { ...input, thresholds: await readJson(request) });
  return new Response(null, { status: 204 });
}).describe("Set several automatic top-ups", setThresholdsInput, { body: "thresholds" });
