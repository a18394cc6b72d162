/** A firewall rule from the flags of Vercel's CLI. The server checks the values, and names what it does not support. */
import type { FirewallRule, Mitigation } from "@/lib/protocol/firewall/config";
import type { Invocation, OptionSpec } from "../../invocation";
import { invalidArguments } from "../../outcome";

const OR = "--or";

export const RULE_OPTIONS: OptionSpec[] = [
  [
    "--condition <condition>",
    "'[not] TYPE[:KEY] OP [VALUE]', or Vercel's JSON; all must hold",
    { repeats: true },
  ],
  [OR, "start another group of conditions, of which any one may match", { separates: "condition" }],
  ["--action <action>", "log, deny, redirect, bypass or rate_limit"],
  ["--duration <time>", "how long a denial or a rate limit sticks: 1m, 5m, 15m, 30m, 1h or none"],
  ["--description <text>", "what the rule is for"],
  ["--rate-limit-requests <count>", "how many requests a window allows"],
  ["--rate-limit-window <seconds>", "from 10 to 3600"],
  ["--rate-limit-keys <key>", "ip or header:NAME (default: ip)", { repeats: true }],
  ["--rate-limit-algo <name>", "fixed_window or token_bucket (default: fixed_window)"],
  ["--rate-limit-action <action>", "over the limit: rate_limit, deny or log (default: rate_limit)"],
  ["--redirect-url <url>", "a path or a URL"],
  ["--redirect-permanent", "answer 301"],
  ["--no-redirect-permanent", "answer 307 (default)"],
];

function readCondition(text: string): unknown {
  const [, not, type, key, op, value] =
    /^(not\s+)?(\w+)(?::(\S+))?\s+(\w+)(?:\s+(.*))?$/s.exec(text.trim()) ?? [];
  if (type) return { type, key, op, value, neg: not ? true : undefined };
  try {
    return JSON.parse(text);
  } catch {
    throw invalidArguments(
      `--condition must be words such as 'path pre /api' or 'header:x-plan eq free', or JSON, not "${text}".`,
    );
  }
}

function readGroups(words: string[]): { conditions: unknown[] }[] | undefined {
  if (words.length === 0) return undefined;
  const groups: unknown[][] = [[]];
  for (const word of words) {
    if (word === OR) groups.push([]);
    else groups.at(-1)?.push(readCondition(word));
  }
  if (groups.some((group) => group.length === 0))
    throw invalidArguments("--or goes between two conditions.");
  return groups.map((conditions) => ({ conditions }));
}

/** `stored` with the members that were given, or nothing if there is neither. */
function overlay(stored: object | undefined, given: object): object | undefined {
  const members = Object.entries(given).filter(([, value]) => value !== undefined);
  return members.length > 0 ? { ...stored, ...Object.fromEntries(members) } : stored;
}

/** Reads the flags at once, and returns what applies them to a stored rule, or to none. `asked` is what a person gave when asked. */
export function readRuleFlags(
  invocation: Invocation,
  asked: { condition?: string; action?: string } = {},
): (stored?: FirewallRule) => object {
  const typed = invocation.list("condition");
  const conditionGroup = readGroups(
    typed.length === 0 && asked.condition ? [asked.condition] : typed,
  );
  const {
    action = asked.action,
    duration,
    name,
    description,
  } = invocation.texts("action", "duration", "name", "description");
  const keys = invocation.list("rateLimitKeys").flatMap((text) => text.split(","));
  const rateLimit = {
    limit: invocation.wholeNumber("rateLimitRequests"),
    window: invocation.wholeNumber("rateLimitWindow"),
    algo: invocation.text("rateLimitAlgo"),
    action: invocation.text("rateLimitAction"),
    keys: keys.length > 0 ? keys : undefined,
  };
  const redirect = {
    location: invocation.text("redirectUrl"),
    permanent: invocation.flag("redirectPermanent"),
  };

  return (stored) => {
    const old = stored?.action.mitigate;
    // Another action starts afresh.
    const kept: Partial<Mitigation> = (action ?? old?.action) === old?.action ? { ...old } : {};
    const mitigate = {
      action: action ?? kept.action,
      rateLimit: overlay(kept.rateLimit, rateLimit),
      redirect: overlay(kept.redirect, redirect),
      actionDuration: duration === "none" ? undefined : (duration ?? kept.actionDuration),
    };
    if (
      mitigate.action === "rate_limit" &&
      !kept.rateLimit &&
      !(rateLimit.limit && rateLimit.window)
    )
      throw invalidArguments("A rate limit needs --rate-limit-requests and --rate-limit-window.");
    if (mitigate.action === "redirect" && !kept.redirect && !redirect.location)
      throw invalidArguments("A redirect needs --redirect-url.");
    return { ...overlay(stored, { name, description, conditionGroup }), action: { mitigate } };
  };
}
