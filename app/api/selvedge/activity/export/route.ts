import { exportActivity, exportActivityInput } from "@/lib/activity/export-activity";
import { apiRoute } from "@/lib/http/api-route";
import { downloadResponse } from "@/lib/http/text-response";

export const GET = apiRoute(async (ctx, input) =>
  downloadResponse(await exportActivity(ctx, input)),
).describe("Export a team's activity", exportActivityInput);
