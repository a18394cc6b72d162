import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { vercelVariable } from "@/lib/http/vercel-shapes";
import { removeVariable, updateVariable } from "@/lib/variables/write-variables";

export const PATCH = apiRoute(async (ctx, input) => {
  const updated = await updateVariable(ctx, input);
  return liveResponse(updated, vercelVariable(updated.value));
});

export const DELETE = apiRoute(async (ctx, input) => {
  const removed = await removeVariable(ctx, input);
  return liveResponse(removed, vercelVariable(removed.value));
});
