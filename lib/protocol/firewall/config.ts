/** The firewall's configuration, in Vercel's shapes. What parses here, the edge can run. */

import { z } from "zod";
import { LIMITS } from "../limits";
import { formatCount } from "../text/counts";
import { CONDITION_TYPES, conditionFault, isPlainRange, OPERATORS } from "./conditions";
import { refusedByName, UNSUPPORTED } from "./unsupported";
import { ALL_HOSTS } from "./values";

export const RULE_ACTIONS = ["log", "deny", "redirect", "bypass", "rate_limit"] as const;
/** What is done to a request over a rate limit. `rate_limit` is a 429. */
export const LIMIT_ACTIONS = ["rate_limit", "deny", "log"] as const;
export const IP_ACTIONS = ["deny", "log", "bypass"] as const;
export const ALGORITHMS = ["fixed_window", "token_bucket"] as const;

/** How long a verdict may stick to a client. */
export const DURATIONS = ["1m", "5m", "15m", "30m", "1h"] as const;

const HEADER_KEY = /^header:[\w!#$%&'*+.^`|~-]+$/;
const HOSTNAME = /^(\*|[a-z\d_-]+(\.[a-z\d_-]+)*)$/;
/** A path that does not name another host, or a URL. */
const LOCATION = /^(\/(?![/\\])|https?:\/\/[^/\\?#])[!-~]*$/i;

const text = z.string().max(LIMITS.firewallValueCharacters);
const note = z.string().max(256);

function between(least: number, most: number) {
  const rule = `Use a whole number from ${least} to ${formatCount(most)}.`;
  return z.int(rule).min(least, rule).max(most, rule);
}

/** Vercel's clients send null for a member that they do not use. */
function unused<Schema extends z.ZodType>(schema: Schema) {
  return schema
    .nullish()
    .transform((value) => value ?? undefined)
    .optional();
}

export const conditionSchema = z
  .strictObject({
    type: z.enum(CONDITION_TYPES, refusedByName(UNSUPPORTED.types)),
    op: z.enum(OPERATORS, refusedByName(UNSUPPORTED.operators)),
    neg: unused(z.boolean()),
    /** The name of the header, query parameter or cookie. */
    key: unused(z.string().max(256)),
    /** Read it with `conditionValues`. */
    value: unused(
      z.union([text, z.number(), z.array(text).max(LIMITS.firewallListValues)], {
        error: `Use text, a number, or a list of at most ${formatCount(LIMITS.firewallListValues)} texts.`,
      }),
    ),
  })
  .superRefine((condition, ctx) => {
    const [member, message] = conditionFault(condition) ?? [];
    if (member) ctx.addIssue({ code: "custom", path: [member], message });
  });
export type FirewallCondition = z.output<typeof conditionSchema>;

const limitKeySchema = z
  .string()
  .max(256)
  .refine((key) => key === "ip" || HEADER_KEY.test(key), {
    error: (issue) =>
      refusedByName(UNSUPPORTED.limitKeys).error(issue) ?? "Use ip, or header:NAME.",
  });

const rateLimitSchema = z.strictObject({
  algo: z.enum(ALGORITHMS).default("fixed_window"),
  /** In seconds. */
  window: between(10, 3600),
  limit: between(1, 10_000_000),
  /** What tells clients apart: `ip`, or `header:NAME`. */
  keys: z.array(limitKeySchema).min(1).max(LIMITS.firewallLimitKeys).default(["ip"]),
  /** Absent means `rate_limit`. */
  action: unused(z.enum(LIMIT_ACTIONS, refusedByName(UNSUPPORTED.actions))),
});
export type RateLimit = z.output<typeof rateLimitSchema>;

const redirectSchema = z.strictObject({
  location: text.refine(
    (location) => LOCATION.test(location) && URL.canParse(location, "https://example.com"),
    "Use a path such as /help, or a URL that starts with https:// or http://. Percent-encode spaces and whatever is not ASCII.",
  ),
  /** A 301, and otherwise a 307. */
  permanent: z.boolean().default(false),
});

const mitigateSchema = z
  .strictObject({
    action: z.enum(RULE_ACTIONS, refusedByName(UNSUPPORTED.actions)),
    /** Present exactly when the action is `rate_limit`. */
    rateLimit: unused(rateLimitSchema),
    /** Present exactly when the action is `redirect`. */
    redirect: unused(redirectSchema),
    /** Only with `deny` and `rate_limit`. */
    actionDuration: unused(z.enum(DURATIONS)),
    bypassSystem: unused(z.literal(false, UNSUPPORTED.bypassSystem)),
    logHeaders: unused(z.array(z.string(), UNSUPPORTED.logHeaders).max(0, UNSUPPORTED.logHeaders)),
  })
  .superRefine(({ action, rateLimit, redirect, actionDuration }, ctx) => {
    const refuse = (member: string, message: string) =>
      ctx.addIssue({ code: "custom", path: [member], message });
    for (const [member, value, owner] of [
      ["rateLimit", rateLimit, "rate_limit"],
      ["redirect", redirect, "redirect"],
    ] as const) {
      if (action === owner && !value) refuse(member, `The action ${owner} needs this.`);
      if (action !== owner && value) refuse(member, `Only the action ${owner} takes this.`);
    }
    if (actionDuration && action !== "deny" && action !== "rate_limit")
      refuse("actionDuration", "Only the actions deny and rate_limit can last for a time.");
  });
export type Mitigation = z.output<typeof mitigateSchema>;

export const firewallRuleSchema = z.object({
  id: z.string(),
  name: z
    .string()
    .trim()
    .min(1, "Enter a name.")
    .max(160)
    .regex(/^\P{Cc}*$/u, "Use one line, with no control characters."),
  description: unused(note),
  active: z.boolean().default(true),
  /** The rule matches if all the conditions of any one group hold. */
  conditionGroup: z
    .array(
      z.object({
        conditions: z
          .array(conditionSchema)
          .min(1, "Add a condition.")
          .max(LIMITS.firewallConditions),
      }),
    )
    .min(1, "Add a condition.")
    .max(LIMITS.firewallGroups),
  action: z.object({ mitigate: mitigateSchema }),
});
export type FirewallRule = z.output<typeof firewallRuleSchema>;

export const rangeSchema = z
  .string()
  .trim()
  .max(64)
  .refine(
    isPlainRange,
    "Use an address such as 203.0.113.7, or a range such as 203.0.113.0/24 or 2001:db8::/48.",
  );

export const hostnameSchema = z
  .string()
  .trim()
  .toLowerCase()
  .max(253)
  .regex(HOSTNAME, "Use a host name such as www.example.com, or * for all of the project's.");

export const ipBlockSchema = z.object({
  id: z.string(),
  /** An address or a CIDR range. */
  ip: rangeSchema,
  hostname: hostnameSchema.default(ALL_HOSTS),
  action: z.enum(IP_ACTIONS, refusedByName(UNSUPPORTED.actions)).default("deny"),
  notes: unused(note),
});
export type IpBlock = z.output<typeof ipBlockSchema>;

/** What is staged, published and rolled back. IP blocks run first and have no order; then the rules, in theirs. */
export interface FirewallConfig {
  firewallEnabled: boolean;
  rules: FirewallRule[];
  ips: IpBlock[];
}

/** A range that no rate limit counts, and to which no verdict sticks. IP blocks and the other actions still apply to it. */
export interface SystemBypass {
  ip: string;
  /** A host name, or `ALL_HOSTS`. */
  hostname: string;
  /** By the edge's clock. */
  expiresAtMs: number | null;
}

/** What an edge runs: the active rules of a firewall that is on. It travels as a file, named by its hash. */
export interface LiveFirewall {
  rules: FirewallRule[];
  ips: IpBlock[];
  bypasses: SystemBypass[];
}

/** What an edge would run of a config, or nothing if that would let every request through unseen. */
export function liveFirewall(
  { firewallEnabled, rules, ips }: FirewallConfig,
  bypasses: SystemBypass[] = [],
): LiveFirewall | undefined {
  const active = rules.filter((rule) => rule.active);
  if (!firewallEnabled || active.length + ips.length === 0) return undefined;
  return { rules: active, ips, bypasses };
}
