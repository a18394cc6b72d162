import { exportActivity, exportActivityInput } from "@/lib/control/cdn/activity/export-activity";
import { apiRoute } from "@/lib/control/http/api-route";
import { downloadResponse } from "@/lib/control/http/text-response";

export const GET = apiRoute(async (ctx, input) =>
  downloadResponse(await exportActivity(ctx, input)),
).describe("Export a team's activity", exportActivityInput);
