/** A firewall's rules in words. */

import { formatCount, plural } from "../text/counts";
import { formatSeconds } from "../text/units";
import type { ConditionType, Operator } from "./conditions";
import type { FirewallCondition, FirewallRule, Mitigation } from "./config";
import { conditionValues, DURATION_SECONDS } from "./values";

export const TYPE_NAMES: Record<ConditionType, string> = {
  path: "Path",
  raw_path: "Raw path",
  host: "Host",
  method: "Method",
  header: "Header",
  query: "Query",
  cookie: "Cookie",
  user_agent: "User agent",
  ip_address: "Address",
  protocol: "Protocol",
  scheme: "Scheme",
  environment: "Environment",
  region: "Edge region",
  geo_continent: "Continent",
  geo_country: "Country",
  geo_country_region: "State",
  geo_city: "City",
  geo_as_number: "AS number",
};

const OPERATOR_WORDS: Record<Operator, [plain: string, negated: string]> = {
  eq: ["is", "is not"],
  neq: ["is not", "is"],
  inc: ["is any of", "is none of"],
  ninc: ["is none of", "is any of"],
  pre: ["starts with", "does not start with"],
  suf: ["ends with", "does not end with"],
  sub: ["contains", "does not contain"],
  re: ["matches regex", "does not match"],
  ex: ["exists", "is missing"],
  nex: ["is missing", "exists"],
  gt: ["is above", "is not above"],
  gte: ["is at least", "is not at least"],
  lt: ["is below", "is not below"],
  lte: ["is at most", "is not at most"],
};

export function describeOperator(op: Operator, isNegated = false): string {
  return OPERATOR_WORDS[op][isNegated ? 1 : 0];
}

/** Such as `header x-plan is any of free, trial`. */
export function describeCondition(condition: FirewallCondition): string {
  const { type, key, op, neg } = condition;
  const subject = TYPE_NAMES[type].replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase());
  const values = conditionValues(condition).map((value) => value || '""');
  const tested = op === "ex" || op === "nex" ? "" : values.join(", ");
  return [subject, key, describeOperator(op, neg), tested].filter(Boolean).join(" ");
}

/** A line for each group of conditions. */
export function describeGroups({ conditionGroup }: Pick<FirewallRule, "conditionGroup">): string[] {
  return conditionGroup.map(
    ({ conditions }, index) =>
      `${index === 0 ? "if" : "or if"} ${conditions.map(describeCondition).join(" and ")}`,
  );
}

export function describeMitigation(mitigation: Mitigation): string {
  const { action, rateLimit, redirect, actionDuration } = mitigation;
  const lasting = actionDuration ? ` for ${formatSeconds(DURATION_SECONDS[actionDuration])}` : "";
  if (redirect) return `redirect (${redirect.permanent ? 301 : 307}) to ${redirect.location}`;
  if (!rateLimit) return action + lasting;
  const { algo, limit, window, keys, action: over = "rate_limit" } = rateLimit;
  const burst = algo === "token_bucket" ? `, from a bucket of ${formatCount(limit)}` : "";
  const then = over === "rate_limit" ? "answer 429" : over;
  return `allow ${plural(limit, "request")} in ${formatSeconds(window)} for each ${keys.join(" and ")}${burst}, then ${then}${lasting}`;
}

export function ruleLines(rule: Pick<FirewallRule, "conditionGroup" | "action">): string[] {
  return [...describeGroups(rule), describeMitigation(rule.action.mitigate)];
}
