import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { toVariable, type Variable } from "./variable";
import { targetInput } from "./variable-input";

export const listVariablesInput = z.object({ ...projectInput, target: targetInput.optional() });

export async function listVariables(ctx: Context, raw: unknown): Promise<Variable[]> {
  const { target, ...input } = parseInput(listVariablesInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "env:read");
  const rows = await ctx.db.variable.findMany({
    where: { projectId, targets: target && { has: target } },
    orderBy: [{ key: "asc" }, { createdAt: "asc" }],
  });
  return rows.map((row) => toVariable(ctx.settings, row));
}

export const pullVariablesInput = z.object({
  ...projectInput,
  target: targetInput.default("development"),
});

/** One environment's values by name, less the sensitive ones. */
export async function pullVariables(ctx: Context, raw: unknown): Promise<Record<string, string>> {
  const input = parseInput(pullVariablesInput, raw);
  const variables = await listVariables(ctx, input);
  return Object.fromEntries(
    variables.flatMap(({ key, value }) => (value === null ? [] : [[key, value]])),
  );
}
