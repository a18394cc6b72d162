import { z } from "zod";
import {
  callerRefusal,
  type ProjectAccess,
  projectInput,
  requireProject,
} from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Variable as VariableRow } from "@/lib/control/base/db/generated/client";
import { expectedInput, requireUnchanged } from "@/lib/control/base/expected";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { seal } from "@/lib/net/sealing";
import { fieldError, SelvedgeError } from "@/lib/protocol/errors";
import { changeProject } from "../config/edge-config";
import { lossToRoutes, valueFault } from "./cautions";
import {
  loadVariable,
  namedVariableInput,
  targetInput,
  toVariable,
  type UsedVariable,
  type Variable,
} from "./read-variables";

const MAX_VALUE_BYTES = 64 * 1024;

export const variableInput = z.object({
  key: z
    .string({ error: "Enter a name." })
    .trim()
    .min(1, "Enter a name.")
    .max(256, "Use at most 256 characters.")
    .regex(/^[A-Za-z_]\w*$/, "Use only letters, digits and _, and do not start with a digit."),
  value: z
    .string({ error: "Enter a value." })
    .refine((value) => Buffer.byteLength(value) <= MAX_VALUE_BYTES, "Use at most 64 kB."),
  type: z
    .enum(["plain", "encrypted", "sensitive"], "Use plain, encrypted or sensitive.")
    .optional(),
  /** With `secret`, Vercel's other way to say sensitive. */
  visibility: z.string().optional(),
  target: z.preprocess(
    (target) => (typeof target === "string" ? [target] : target),
    z
      .array(targetInput, "Choose at least one environment.")
      .min(1, "Choose at least one environment."),
  ),
  // Dropping the branch in silence would give the value to every preview.
  gitBranch: z.literal([null, ""], "Selvedge has no branches, so leave the branch out.").optional(),
});
type VariableInput = z.infer<typeof variableInput>;

const MAX_VARIABLES = 1000;
/** The total is bounded because every change to a project sends all its variables to the edges. */
const MAX_SEALED_BYTES = 1024 * 1024;

function typeOf({ type, visibility }: Partial<VariableInput>): VariableRow["type"] | undefined {
  return visibility === "secret" ? "sensitive" : type;
}

function findConflicts(tx: Transaction, projectId: string, key: string, targets: string[]) {
  return tx.variable.findMany({ where: { projectId, key, targets: { hasSome: targets } } });
}

function taken({ key, targets }: VariableRow): SelvedgeError {
  return fieldError("conflict", "key", `${key} already has a value for ${targets.join(", ")}.`);
}

export async function requireRoom(tx: Transaction, projectId: string): Promise<void> {
  const rows = await tx.variable.findMany({ where: { projectId }, select: { sealedValue: true } });
  const bytes = rows.reduce((sum, { sealedValue }) => sum + sealedValue.length, 0);
  if (rows.length > MAX_VARIABLES || bytes > MAX_SEALED_BYTES) {
    throw new SelvedgeError(
      "bad_request",
      `A project has at most ${MAX_VARIABLES} variables, of 1 MB in all once encrypted.`,
    );
  }
}

function requireOwn<Row extends { key: string; connectionId?: string | null }>(row: Row): Row {
  if (!row.connectionId) return row;
  throw new SelvedgeError(
    "conflict",
    `${row.key} comes from a Marketplace resource. Disconnect the resource to remove or replace it.`,
  );
}

/** The variable, if it is the project's own and is as the caller saw it. Its value is null unless they may read it. */
async function findSeen(
  ctx: Context,
  tx: Transaction,
  project: ProjectAccess,
  { id, expected }: { id: string; expected?: object },
): Promise<UsedVariable> {
  const current = requireOwn(await loadVariable(ctx, tx, project.id, id));
  const value = callerRefusal(ctx.actor, project.team, "env:read") ? null : current.value;
  const seen = { ...current, value };
  requireUnchanged(current.key, expected, seen);
  return seen;
}

type Written = Variable & { warnings?: string[] };

function warned(variable: Variable, ...cautions: (string | undefined)[]): Written {
  const warnings = cautions.filter((caution) => caution !== undefined);
  return warnings.length > 0 ? { ...variable, warnings } : variable;
}

/** Takes environments away from a variable, which keeps its value in any others. */
async function withdraw(
  tx: Transaction,
  { id, targets }: VariableRow,
  lost: string[],
): Promise<void> {
  const kept = targets.filter((target) => !lost.includes(target));
  if (kept.length > 0) await tx.variable.update({ where: { id }, data: { targets: kept } });
  else await tx.variable.delete({ where: { id } });
}

export const addVariablesInput = z.object({
  ...projectInput,
  variables: z.array(z.unknown()).min(1, "Give at least one variable.").max(MAX_VARIABLES),
  /** Replaces values that exist, which are otherwise a conflict. */
  upsert: z.union([z.boolean(), z.stringbool()]).default(false),
});

/** Adds all of the variables or none. */
export async function addVariables(ctx: Context, raw: unknown): Promise<Live<Written[]>> {
  const { variables, upsert, ...input } = parseInput(addVariablesInput, raw);
  const wanted = variables.map((variable) => parseInput(variableInput, variable));
  const project = await requireProject(ctx, input, "project:write");
  const projectId = project.id;
  return changeProject(ctx, project, "variable.add", async (tx) => {
    const value: Written[] = [];
    for (const variable of wanted) {
      const { key, target: targets } = variable;
      for (const existing of await findConflicts(tx, projectId, key, targets)) {
        if (!upsert) throw taken(existing);
        await withdraw(tx, requireOwn(existing), targets);
      }
      const sealedValue = seal(ctx.settings.sealingKey, variable.value);
      const type = typeOf(variable) ?? "encrypted";
      const row = await tx.variable.create({
        data: { id: newId("env"), projectId, key, sealedValue, type, targets },
      });
      value.push(warned(toVariable(ctx.settings, row), valueFault(variable.value)));
    }
    await requireRoom(tx, projectId);
    return { value, details: { keys: wanted.map(({ key }) => key) } };
  });
}

export const removeVariableInput = namedVariableInput.extend(expectedInput);

export const updateVariableInput = variableInput.partial().extend(removeVariableInput.shape);

/** Changes what is given and keeps the rest. */
export async function updateVariable(ctx: Context, raw: unknown): Promise<Live<Written>> {
  const input = parseInput(updateVariableInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  return changeProject(ctx, project, "variable.update", async (tx) => {
    const current = await findSeen(ctx, tx, project, input);
    const { id, key = current.key, target: targets = current.target, value } = input;
    const type = typeOf(input) ?? current.type;
    if (current.type === "sensitive" && type !== "sensitive" && value === undefined) {
      throw fieldError(
        "bad_request",
        "value",
        "A sensitive value cannot be made readable. Enter a new one.",
      );
    }
    const existing = (await findConflicts(tx, project.id, key, targets)).find(
      (other) => other.id !== id,
    );
    if (existing) throw taken(existing);
    const sealedValue = value === undefined ? undefined : seal(ctx.settings.sealingKey, value);
    const row = await tx.variable.update({
      where: { id },
      data: { key, targets, type, sealedValue },
    });
    await requireRoom(tx, project.id);
    const loss = lossToRoutes(current.usedBy, current, { key, target: targets });
    const saved = toVariable(ctx.settings, row);
    if (value === undefined && current.value === null) saved.value = null;
    return { value: warned(saved, valueFault(value ?? ""), loss), details: { key, targets } };
  });
}

export async function removeVariable(ctx: Context, raw: unknown): Promise<Live<Written>> {
  const input = parseInput(removeVariableInput, raw);
  const project = await requireProject(ctx, input, "project:write");
  return changeProject(ctx, project, "variable.remove", async (tx) => {
    const current = await findSeen(ctx, tx, project, input);
    const row = await tx.variable.delete({ where: { id: current.id } });
    const removed = { ...toVariable(ctx.settings, row), value: current.value };
    return {
      value: warned(removed, lossToRoutes(current.usedBy, current)),
      details: { key: row.key, targets: row.targets },
    };
  });
}
