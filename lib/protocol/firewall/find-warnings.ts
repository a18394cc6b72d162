/** Finds the rules that cannot do what they say. It reports only what is certain, and so misses some. */

import { isLocationType, type Operator } from "./conditions";
import type { FirewallCondition, FirewallConfig, FirewallRule } from "./config";
import { rangeBits } from "./ranges";
import { conditionValues } from "./values";

export interface FirewallWarning {
  kind: "off" | "no-locations" | "unreachable" | "contradiction";
  ruleId?: string;
  message: string;
}

/** By where a server takes locations from, if not from its own files. */
const LOCATION_FAULTS = {
  none: "this server knows none: every visitor is from nowhere",
  simulated: "this server makes them up: a visitor picks one with x-selvedge-region",
  proxy:
    "this server has only its proxy's word for it: unless the proxy sets x-vercel-ip-*, a visitor is from nowhere or from wherever they claim",
};
export type WeakLocations = keyof typeof LOCATION_FAULTS;

/** Comparisons of two values, after which the search stops. */
const MAX_STEPS = 2_000_000;

/** A condition with one spelling for each meaning. */
interface Test {
  subject: string;
  op: Operator;
  isNegated: boolean;
  values: string[];
}

const OPPOSITES: Partial<Record<Operator, Operator>> = { neq: "eq", ninc: "eq", nex: "ex" };

function toTest(condition: FirewallCondition): Test {
  const { type, key = "", op, neg = false } = condition;
  const isRange = type === "ip_address";
  const plain = OPPOSITES[op] ?? (op === "inc" ? "eq" : op);
  const values = conditionValues(condition);
  return {
    subject: `${type} ${key.toLowerCase()}`,
    op: isRange ? "pre" : plain,
    isNegated: neg !== op in OPPOSITES,
    values: op === "re" ? values : values.map(isRange ? rangeBits : (one) => one.toLowerCase()),
  };
}

class Reasoner {
  private steps = MAX_STEPS;

  /** Whether every request that passes all of `group` passes all of `wider`. */
  covers(wider: Test[], group: Test[]): boolean {
    return wider.every((test) => isAlways(test) || group.some((one) => this.implies(one, test)));
  }

  contradicts(group: Test[]): boolean {
    // A header, a parameter or a cookie may come twice, with two values.
    const single = group.filter(({ subject }) => subject.endsWith(" "));
    const excludes = (one: Test, other: Test) =>
      one.subject === other.subject &&
      [one, other].every(({ op, isNegated }) => op === "eq" && !isNegated) &&
      this.spend(one, other) &&
      !one.values.some((value) => other.values.includes(value));
    return single.some((one) =>
      single.some(
        (other) =>
          excludes(one, other) || this.implies(one, { ...other, isNegated: !other.isNegated }),
      ),
    );
  }

  private spend(one: Test, other: Test): boolean {
    this.steps -= 1 + one.values.length * other.values.length;
    return this.steps > 0;
  }

  private implies(one: Test, other: Test): boolean {
    if (one.subject !== other.subject || one.isNegated !== other.isNegated) return false;
    const [narrow, wide] = one.isNegated ? [other, one] : [one, other];
    if (!this.spend(narrow, wide)) return false;
    if (wide.op === "ex") return narrow.op === "ex";
    const isLiteral = narrow.op === "eq" || narrow.op === wide.op;
    const fits = (value: string, bound: string) => {
      if (wide.op === "pre") return isLiteral && value.startsWith(bound);
      if (wide.op === "suf") return isLiteral && value.endsWith(bound);
      if (wide.op === "sub") return isLiteral && value.includes(bound);
      return narrow.op === wide.op && value === bound;
    };
    return (
      narrow.op !== "ex" &&
      narrow.values.every((value) => wide.values.some((bound) => fits(value, bound)))
    );
  }
}

function isAlways({ subject, op, isNegated, values }: Test): boolean {
  return /^(raw_)?path /.test(subject) && op === "pre" && !isNegated && values[0] === "/";
}

function endsTheRules({ action }: FirewallRule): boolean {
  return ["deny", "redirect", "bypass"].includes(action.mitigate.action);
}

export function findFirewallWarnings(
  { firewallEnabled, rules, ips }: FirewallConfig,
  locations: WeakLocations | undefined,
): FirewallWarning[] {
  const warnings: FirewallWarning[] = [];
  const active = rules.filter((rule) => rule.active);
  if (!firewallEnabled && active.length + ips.length > 0)
    warnings.push({ kind: "off", message: "The firewall is off, so no rule or IP block applies." });

  const reasoner = new Reasoner();
  const earlier: { rule: FirewallRule; group: Test[] }[] = [];
  const takerOf = (group: Test[]) => earlier.find((one) => reasoner.covers(one.group, group))?.rule;
  for (const rule of active) {
    const warn = (kind: FirewallWarning["kind"], text: string) =>
      warnings.push({ kind, ruleId: rule.id, message: `"${rule.name}" ${text}` });
    const conditions = rule.conditionGroup.map((group) => group.conditions);
    if (locations && conditions.flat().some(({ type }) => isLocationType(type)))
      warn(
        "no-locations",
        `tests a location, and ${LOCATION_FAULTS[locations]}. Start it with --geoip.`,
      );

    const groups = conditions.map((group) => group.map(toTest));
    const possible = groups.filter((group) => !reasoner.contradicts(group));
    const takers = possible.map(takerOf);
    if (possible.length === 0)
      warn("contradiction", "never matches, because its conditions cannot all hold at once.");
    else if (takers.every(Boolean))
      warn(
        "unreachable",
        `is never reached: "${takers[0]?.name}" comes first and takes its requests.`,
      );

    if (endsTheRules(rule)) earlier.push(...possible.map((group) => ({ rule, group })));
  }
  return warnings;
}
