import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context, ServiceSettings } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Variable as VariableRow } from "@/lib/control/base/db/generated/client";
import { parseInput } from "@/lib/control/base/parse-input";
import { unseal } from "@/lib/net/sealing";
import { SelvedgeError } from "@/lib/protocol/errors";
import { findVariableUses } from "../rules/variable-uses";
import { TARGETS, type Target } from "./targets";

export interface Variable {
  id: string;
  key: string;
  /** Null if it is sensitive, or was sealed under a key that this install no longer has. */
  value: string | null;
  type: VariableRow["type"];
  target: Target[];
  /** Set if it is a secret of a connected Marketplace resource. */
  connectionId?: string;
  createdAt: number;
  updatedAt: number;
}

export function toVariable({ sealingKey }: ServiceSettings, row: VariableRow): Variable {
  return {
    id: row.id,
    key: row.key,
    value: row.type === "sensitive" ? null : (unseal(sealingKey, row.sealedValue) ?? null),
    type: row.type,
    target: TARGETS.filter((target) => row.targets.includes(target)),
    connectionId: row.connectionId ?? undefined,
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}

export const targetInput = z.enum(TARGETS, "Use production, preview or development.");

export const listVariablesInput = z.object({ ...projectInput, target: targetInput.optional() });

async function readVariables(ctx: Context, raw: unknown) {
  const { target, ...input } = parseInput(listVariablesInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "env:read");
  const rows = await ctx.db.variable.findMany({
    where: { projectId, targets: target && { has: target } },
    orderBy: [{ key: "asc" }, { createdAt: "asc" }],
  });
  return { projectId, variables: rows.map((row) => toVariable(ctx.settings, row)) };
}

export async function listVariables(ctx: Context, raw: unknown): Promise<Variable[]> {
  return (await readVariables(ctx, raw)).variables;
}

/** A variable, and the names of the routes that expand it. */
export interface UsedVariable extends Variable {
  usedBy: string[];
}

/** A variable as a page may hold it. */
export interface ListedVariable extends Omit<UsedVariable, "value"> {
  isReadable: boolean;
}

export async function listWithoutValues(ctx: Context, raw: unknown): Promise<ListedVariable[]> {
  const { projectId, variables } = await readVariables(ctx, raw);
  const uses = await findVariableUses(ctx.db, projectId);
  return variables.map(({ value, ...variable }) => ({
    ...variable,
    isReadable: value !== null,
    usedBy: uses.get(variable.key) ?? [],
  }));
}

/** For operations that have already checked the caller's access. */
export async function loadVariable(
  { settings }: Context,
  tx: Transaction,
  projectId: string,
  id: string,
): Promise<UsedVariable> {
  const row = await tx.variable.findFirst({ where: { id, projectId } });
  if (!row) {
    throw new SelvedgeError(
      "not_found",
      "The project has no such variable. Someone may have removed it.",
    );
  }
  const usedBy = (await findVariableUses(tx, projectId)).get(row.key) ?? [];
  return { ...toVariable(settings, row), usedBy };
}

export const namedVariableInput = z.object({
  ...projectInput,
  id: z.string({ error: "Name a variable by its id." }),
});

export async function getVariable(ctx: Context, raw: unknown): Promise<UsedVariable> {
  const input = parseInput(namedVariableInput, raw);
  const project = await requireProject(ctx, input, "env:read");
  return loadVariable(ctx, ctx.db, project.id, input.id);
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
