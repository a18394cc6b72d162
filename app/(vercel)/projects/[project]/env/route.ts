import { listVariables, listVariablesInput } from "@/lib/control/cdn/variables/read-variables";
import {
  addVariables,
  addVariablesInput,
  variableInput,
} from "@/lib/control/cdn/variables/write-variables";
import { apiRoute, liveResponse, uploadRoute } from "@/lib/control/http/api-route";
import { readJson } from "@/lib/control/http/read-json";
import { pagination, vercelVariable } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const items = await listVariables(ctx, input);
  return { envs: items.map(vercelVariable), pagination: pagination({ items, next: null }) };
}).describe("List a project's variables", listVariablesInput);

/** The body is one variable or an array of them, and `created` takes the same form. */
export const POST = uploadRoute(async (ctx, input, request) => {
  const body = await readJson(request);
  const added = await addVariables(ctx, { ...input, variables: [body].flat() });
  const created = added.value.map(vercelVariable);
  return liveResponse(
    added,
    { created: Array.isArray(body) ? created : created[0], failed: [] },
    201,
  );
}).describe(
  "Add variables",
  addVariablesInput.extend({ variables: variableInput.array().min(1) }),
  { body: "variables" },
);
