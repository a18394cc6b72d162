/** The checks that an edit of the rules is made by someone who has seen what it replaces. */
import { z } from "zod";
import { requireUnchanged } from "@/lib/control/base/expected";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { type Rule, ruleSchema } from "@/lib/protocol/routing/route";

/** A rule as the caller last saw it. The edit is refused if it has changed since. */
export const seenRuleInput = ruleSchema.extend({ description: z.string().nullish() }).optional();

/** The ids of all the rules, in the order in which the caller last saw them. */
export const seenOrderInput = z.array(z.string()).max(LIMITS.routes).optional();

export function requireSeenRule(seen: z.output<typeof seenRuleInput>, stored: Rule): void {
  const whole = (rule: object) => ({ description: null, ...rule });
  requireUnchanged(`"${stored.name}"`, seen && whole(seen), whole(stored));
}

/** Refuses if the rule has come, gone or changed places with another. Other rules may come and go. */
export function requireSeenPlace(
  seen: string[] | undefined,
  rules: Pick<Rule, "id">[],
  { id, name }: Pick<Rule, "id" | "name">,
): void {
  if (!seen) return;
  const ids = rules.map((rule) => rule.id);
  const [then, now] = [seen.indexOf(id), ids.indexOf(id)];
  const wasEarlier = new Map(seen.map((other, index) => [other, index < then]));
  const isPassed = (other: string, index: number) => wasEarlier.get(other) === index >= now;
  if (then < 0 ? now < 0 : now >= 0 && !ids.some(isPassed)) return;
  const what = now < 0 ? `removed "${name}"` : `changed the place of "${name}"`;
  throw new SelvedgeError(
    "conflict",
    `Someone has ${what} since you last saw it, so nothing was done. Look at the rules, and try again.`,
  );
}
