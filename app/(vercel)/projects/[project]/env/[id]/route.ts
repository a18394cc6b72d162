import {
  removeVariable,
  removeVariableInput,
  updateVariable,
  updateVariableInput,
} from "@/lib/control/cdn/variables/write-variables";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { vercelVariable } from "@/lib/control/http/vercel-shapes";

export const PATCH = apiRoute(async (ctx, input) => {
  const updated = await updateVariable(ctx, input);
  return liveResponse(updated, vercelVariable(updated.value));
}).describe("Change a variable", updateVariableInput);

export const DELETE = apiRoute(async (ctx, input) => {
  const removed = await removeVariable(ctx, input);
  return liveResponse(removed, vercelVariable(removed.value));
}).describe("Remove a variable", removeVariableInput);
