/** A firewall rule as its editor holds it, and the way there and back. */

import { type ConditionType, KEYED_TYPES, type Operator } from "@/lib/protocol/firewall/conditions";
import type {
  FirewallCondition,
  FirewallRule,
  Mitigation,
  RateLimit,
} from "@/lib/protocol/firewall/config";
import { conditionValues } from "@/lib/protocol/firewall/values";

export type RuleValues = Omit<FirewallRule, "id" | "active">;

export interface ConditionRow {
  rowId: number;
  type: ConditionType;
  key: string;
  op: Operator;
  neg: boolean;
  value: string;
  /** The condition that it came from, until it is edited. A list's values may have commas of their own. */
  original?: FirewallCondition;
}

export interface GroupRow {
  rowId: number;
  conditions: ConditionRow[];
}

export interface RuleForm {
  name: string;
  description: string;
  groups: GroupRow[];
  action: Mitigation["action"];
  duration: NonNullable<Mitigation["actionDuration"]> | "";
  location: string;
  permanent: boolean;
  algo: RateLimit["algo"];
  limit: string;
  window: string;
  keys: string;
  overLimit: NonNullable<RateLimit["action"]>;
}

let lastRowId = 0;

export const OPPOSITES: Partial<Record<Operator, Operator>> = {
  eq: "neq",
  neq: "eq",
  inc: "ninc",
  ninc: "inc",
  ex: "nex",
  nex: "ex",
};

export const isKeyed = (type: ConditionType) => KEYED_TYPES.some((keyed) => keyed === type);
export const takesValue = (op: Operator) => op !== "ex" && op !== "nex";
export const takesList = (op: Operator) => op === "inc" || op === "ninc";

export function conditionRow(original?: FirewallCondition): ConditionRow {
  const condition = original ?? { type: "path", op: "pre" };
  const opposite = condition.neg ? OPPOSITES[condition.op] : undefined;
  return {
    rowId: ++lastRowId,
    type: condition.type,
    key: condition.key ?? "",
    op: opposite ?? condition.op,
    neg: Boolean(condition.neg && !opposite),
    value: conditionValues(condition).join(", "),
    original,
  };
}

export function groupRow(conditions?: FirewallCondition[]): GroupRow {
  return { rowId: ++lastRowId, conditions: conditions?.map(conditionRow) ?? [conditionRow()] };
}

export function toForm(rule?: RuleValues): RuleForm {
  const { action = "deny", actionDuration, redirect, rateLimit } = rule?.action.mitigate ?? {};
  return {
    name: rule?.name ?? "",
    description: rule?.description ?? "",
    groups: rule?.conditionGroup.map(({ conditions }) => groupRow(conditions)) ?? [groupRow()],
    action,
    duration: actionDuration ?? "",
    location: redirect?.location ?? "",
    permanent: redirect?.permanent ?? false,
    algo: rateLimit?.algo ?? "fixed_window",
    limit: String(rateLimit?.limit ?? 100),
    window: String(rateLimit?.window ?? 60),
    keys: rateLimit?.keys.join(", ") ?? "ip",
    overLimit: rateLimit?.action ?? "rate_limit",
  };
}

function toList(text: string): string[] {
  return text.split(",").flatMap((one) => one.trim() || []);
}

function toCondition({ original, type, key, op, neg, value }: ConditionRow): FirewallCondition {
  return (
    original ?? {
      type,
      op,
      ...(neg && { neg }),
      ...(isKeyed(type) && { key: key.trim() }),
      ...(takesValue(op) && { value: takesList(op) ? toList(value) : value }),
    }
  );
}

export function canLast({ action, overLimit }: RuleForm): boolean {
  return action === "deny" || (action === "rate_limit" && overLimit !== "log");
}

function toMitigation(form: RuleForm): Mitigation {
  const { action, duration, location, permanent, algo, overLimit } = form;
  const [limit, window] = [Number(form.limit) || 0, Number(form.window) || 0];
  return {
    action,
    ...(action === "redirect" && { redirect: { location: location.trim(), permanent } }),
    ...(action === "rate_limit" && {
      rateLimit: { algo, limit, window, keys: toList(form.keys), action: overLimit },
    }),
    ...(duration && canLast(form) && { actionDuration: duration }),
  };
}

export function fromForm(form: RuleForm): RuleValues {
  return {
    name: form.name,
    description: form.description || undefined,
    conditionGroup: form.groups.map(({ conditions }) => ({
      conditions: conditions.map(toCondition),
    })),
    action: { mitigate: toMitigation(form) },
  };
}

function template(name: string, conditions: FirewallCondition[][], mitigate: Mitigation) {
  const conditionGroup = conditions.map((group) => ({ conditions: group }));
  return { name, conditionGroup, action: { mitigate } };
}

function perMinute(limit: number): Mitigation {
  const rateLimit: RateLimit = { algo: "fixed_window", limit, window: 60, keys: ["ip"] };
  return { action: "rate_limit", rateLimit };
}

/** Rules to start from. */
export const TEMPLATES: RuleValues[] = [
  template("Rate limit the API", [[{ type: "path", op: "pre", value: "/api/" }]], perMinute(100)),
  template(
    "Slow down sign-in guesses",
    [
      [
        { type: "path", op: "eq", value: "/login" },
        { type: "method", op: "eq", value: "POST" },
      ],
    ],
    { ...perMinute(10), actionDuration: "15m" },
  ),
  template(
    "Deny probes for secrets",
    ["/.env", "/.git/"].map((value) => [{ type: "path", op: "sub", value }]),
    { action: "deny" },
  ),
  template(
    "Admin from the office only",
    [
      [
        { type: "path", op: "pre", value: "/admin" },
        { type: "ip_address", op: "ninc", value: [] },
      ],
    ],
    { action: "deny" },
  ),
];
