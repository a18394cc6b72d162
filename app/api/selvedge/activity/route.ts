import { listActivity, listActivityInput } from "@/lib/control/cdn/activity/list-activity";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listActivity(ctx, input);
  return { events: items, next };
}).describe("List a team's activity", listActivityInput);
