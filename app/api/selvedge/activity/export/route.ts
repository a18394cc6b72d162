import { exportActivity, exportActivityInput } from "@/lib/control/cdn/activity/list-activity";
import { apiRoute, downloadResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) =>
  downloadResponse(await exportActivity(ctx, input)),
).describe("Export a team's activity", exportActivityInput);
