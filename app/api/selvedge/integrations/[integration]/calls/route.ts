import { apiRoute } from "@/lib/control/http/api-route";
import { listCalls, listCallsInput } from "@/lib/control/marketplace/log/read-calls";

export const GET = apiRoute(async (ctx, input) => {
  const { items, next } = await listCalls(ctx, input);
  return { calls: items, next };
}).describe("Read an integration's log of calls and webhooks", listCallsInput);
