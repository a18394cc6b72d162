import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { newId } from "@/lib/control/base/ids";
import { parseInput } from "@/lib/control/base/parse-input";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { PatternTally } from "@/lib/protocol/pattern/route-patterns";
import { applyChanges } from "@/lib/protocol/routing/apply-changes";
import type { DiffRow } from "@/lib/protocol/routing/diff";
import type { Rule } from "@/lib/protocol/routing/route";
import {
  requireSeenPlace,
  requireSeenRule,
  seenOrderInput,
  seenRuleInput,
} from "../config/require-seen";
import { noLongerStaged } from "../config/version-transitions";
import { type RuleChecker, type RuleWarning, ruleChecker, strictInput } from "./check-rules";
import type { ListedRule } from "./read-rules";
import { ruleInput } from "./rule-input";
import { type Staged, stageRules } from "./stage-rules";
import type { RuleVersion } from "./versions";

const common = { ...projectInput, versionId: z.string().optional() };

const positionInput = z
  .object({
    placement: z.enum(["start", "end", "before", "after"]).default("end"),
    referenceId: z.string().optional(),
  })
  .refine(
    ({ placement, referenceId }) => referenceId || placement === "start" || placement === "end",
    "Give the referenceId of the rule to go before or after.",
  );
type Position = z.output<typeof positionInput>;

type RuleResult = Live<{ route?: ListedRule; version: RuleVersion; warnings: RuleWarning[] }>;

function find(rules: Rule[], id: string): Rule {
  const rule = rules.find((candidate) => candidate.id === id);
  if (!rule)
    throw new SelvedgeError("not_found", `There is no rule "${id}". Someone may have deleted it.`);
  return rule;
}

function place(
  rules: Rule[],
  rule: Rule,
  { placement, referenceId = "" }: Position = { placement: "end" },
): Rule[] {
  if (placement === "start" || placement === "end")
    return placement === "start" ? [rule, ...rules] : [...rules, rule];
  return rules.toSpliced(
    rules.indexOf(find(rules, referenceId)) + Number(placement === "after"),
    0,
    rule,
  );
}

function oneRule(
  { value: { rules, version }, pending }: Live<Staged>,
  id: string,
  checker: RuleChecker,
): RuleResult {
  return {
    value: { route: rules.find((rule) => rule.id === id), version, warnings: checker.warnings() },
    pending,
  };
}

export const addRuleInput = z.object({
  ...common,
  ...strictInput,
  route: ruleInput,
  position: positionInput.optional(),
});

export async function addRule(ctx: Context, raw: unknown): Promise<RuleResult> {
  const input = parseInput(addRuleInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const checker = await ruleChecker(ctx, project, input);
  const rule = checker.toRule(input.route, newId("rt"), "route");
  return oneRule(
    await stageRules(ctx, project, (rules) => place(rules, rule, input.position), input.versionId),
    rule.id,
    checker,
  );
}

export const updateRuleInput = z
  .object({
    ...common,
    ...strictInput,
    routeId: z.string(),
    /** Replaces the whole rule. */
    route: ruleInput.optional(),
    /** Replaces these members, and leaves the others. */
    changes: ruleInput.omit({ enabled: true }).partial().optional(),
    expected: seenRuleInput,
    expectedOrder: seenOrderInput,
    enabled: z.boolean().optional(),
    position: positionInput.optional(),
    /** Goes back to the live copy, or removes a rule that has none. */
    restore: z.boolean().optional(),
  })
  .refine(
    ({ route, changes, enabled, position, restore }) =>
      route || changes || position || restore || enabled !== undefined,
    "Give route, changes, enabled, position or restore.",
  )
  .refine(({ route, changes }) => !(route && changes), "Give route or changes, not both.");

type Update = z.output<typeof updateRuleInput>;

function restoreRule(rules: Rule[], live: Rule[], diff: DiffRow[], input: Update): Rule[] {
  const { routeId: id, expected } = input;
  const change = diff.find((row) => row.id === id && row.action);
  if (!change && expected) throw noLongerStaged(`"${expected.name}"`);
  const rule = change ?? find(rules, id);
  if (change?.action !== "-") requireSeenRule(expected, find(rules, id));
  requireSeenPlace(input.expectedOrder, rules, rule);
  return applyChanges(live, diff, (row) => row !== change).rules;
}

export async function updateRule(ctx: Context, raw: unknown): Promise<RuleResult> {
  const input = parseInput(updateRuleInput, raw);
  const { routeId: id, changes, expected, position } = input;
  const project = await requireProject(ctx, input, "routes:stage");
  const checker = await ruleChecker(ctx, project, input);
  const edit = (rules: Rule[], live: Rule[], diff: DiffRow[]) => {
    if (input.restore) return restoreRule(rules, live, diff, input);
    const stored = find(rules, id);
    requireSeenRule(expected, stored);
    requireSeenPlace(input.expectedOrder, rules, stored);
    const route = changes ? { ...stored, ...changes } : input.route;
    const replaced = route ? checker.toRule(route, id, "route", stored) : stored;
    const rule = { ...replaced, enabled: input.enabled ?? replaced.enabled };
    const index = rules.indexOf(stored);
    return position ? place(rules.toSpliced(index, 1), rule, position) : rules.with(index, rule);
  };
  const movedId = position || input.restore ? id : undefined;
  return oneRule(await stageRules(ctx, project, edit, input.versionId, movedId), id, checker);
}

export const deleteRulesInput = z
  .object({
    ...common,
    routeIds: z.array(z.string()).min(1, "Name at least one rule.").max(LIMITS.routes),
    expected: seenRuleInput,
  })
  .refine(({ expected, routeIds }) => !expected || routeIds.length === 1, {
    path: ["expected"],
    error: "This describes one rule, so name only one.",
  });

export async function deleteRules(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ deletedCount: number; version: RuleVersion }>> {
  const input = parseInput(deleteRulesInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const edit = (rules: Rule[]) => {
    const removed = new Set(input.routeIds.map((id) => find(rules, id)));
    for (const rule of removed) requireSeenRule(input.expected, rule);
    return rules.filter((rule) => !removed.has(rule));
  };
  const { value, pending } = await stageRules(ctx, project, edit, input.versionId);
  return { value: { deletedCount: new Set(input.routeIds).size, version: value.version }, pending };
}

export const putRulesInput = z.object({
  ...common,
  ...strictInput,
  overwrite: z.boolean().optional(),
  routes: z
    .array(
      ruleInput.extend({
        id: z
          .string()
          .regex(/^[\w.:-]{1,256}$/, "An id has only letters, digits, _, ., : and -.")
          .optional(),
      }),
    )
    .max(LIMITS.routes, `A project has at most ${LIMITS.routes} rules.`)
    .refine(
      (rules) => new Set(rules.map(({ id }, index) => id ?? index)).size === rules.length,
      "Two rules have the same id.",
    )
    .optional(),
});

/** Stages many rules at once: merged by id, or with `overwrite` in place of all that there are. */
export async function putRules(
  ctx: Context,
  raw: unknown,
): Promise<Live<{ version: RuleVersion; warnings: RuleWarning[] }>> {
  const { routes = [], overwrite, ...input } = parseInput(putRulesInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const checker = await ruleChecker(ctx, project, input);
  const edit = (rules: Rule[]) => {
    const stored = new Map(rules.map((rule) => [rule.id, rule]));
    const tally = new PatternTally();
    const given = routes.map(({ id = newId("rt"), ...rule }, index) =>
      checker.toRule(rule, id, `routes.${index}`, stored.get(id), tally),
    );
    return overwrite
      ? given
      : [...new Map([...rules, ...given].map((rule) => [rule.id, rule])).values()];
  };
  const { value, pending } = await stageRules(ctx, project, edit, input.versionId);
  return { value: { version: value.version, warnings: checker.warnings() }, pending };
}
