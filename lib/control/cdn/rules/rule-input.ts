import { z } from "zod";
import { SelvedgeError } from "@/lib/protocol/errors";
import { PatternTally } from "@/lib/protocol/pattern/route-patterns";
import { compileRoute, RouteError } from "@/lib/protocol/routing/compile-route";
import { type Rule, routeSchema, syntaxSchema } from "@/lib/protocol/routing/route";
import { inferSyntax, REDIRECT_STATUSES } from "@/lib/protocol/routing/syntax";

const deploymentsOnly = z
  .never({ error: "This belongs in a deployment's vercel.json, not in a rule." })
  .optional();

const unsupported = z.never({ error: "Selvedge does not support this." }).optional();

export const ruleInput = z.object(
  {
    name: z
      .string({ error: "Enter a name for the rule." })
      .trim()
      .min(1, "Enter a name for the rule.")
      .max(256, "Use at most 256 characters.")
      .regex(/^\P{Cc}*$/u, "Use one line, with no control characters."),
    description: z.string().trim().max(1024, "Use at most 1024 characters.").nullish(),
    enabled: z.boolean().default(true),
    srcSyntax: syntaxSchema.optional(),
    route: routeSchema.extend({
      handle: deploymentsOnly,
      check: deploymentsOnly,
      continue: deploymentsOnly,
      locale: unsupported,
      methods: deploymentsOnly,
    }),
  },
  { error: "Give the rule as an object with a name and a route." },
);
type RuleInput = z.output<typeof ruleInput>;

function checkRunnable({ route, srcSyntax }: Rule, tally: PatternTally): void {
  const compiled = compileRoute(route, srcSyntax);
  tally.add(compiled);
  const { edits, type, cacheable } = compiled;
  if (route.mitigate && (route.dest || route.status !== 403))
    throw new RouteError(
      "mitigate",
      "A rule that denies takes no destination and no other status.",
    );
  if (type === "set_status" && REDIRECT_STATUSES.includes(route.status ?? 0))
    throw new RouteError("dest", "Enter where to redirect to.");
  if (route.dest === "") throw new RouteError("dest", "Enter a destination.");
  if (type === "transform" && edits.length === 0 && cacheable)
    throw new RouteError("actions", "Give the rule something to do.");
}

type Fault = Pick<RouteError, "field" | "message">;

/** Refuses a rule that stands at `at` in the input, with the first fault of each of its fields. */
export function ruleError(
  { name }: Rule,
  at: string,
  first: Fault,
  ...others: Fault[]
): SelvedgeError {
  const fields: Record<string, string> = {};
  for (const { field, message } of [first, ...others]) fields[`${at}.route.${field}`] ??= message;
  return new SelvedgeError(
    "bad_request",
    `Invalid \`${first.field}\` in the rule "${name}": ${first.message}`,
    { fields },
  );
}

/**
 * A rule as it is stored, checked by compiling it as the edge will. `field` says where it stands in the
 * input. Some clients cannot send `srcSyntax`, so a `stored` rule with the same `src` lends its own.
 */
export function toRule(
  input: RuleInput,
  id: string,
  field: string,
  stored?: Rule,
  tally = new PatternTally(),
): Rule {
  const { name, description, enabled } = input;
  const route = input.route.mitigate
    ? { ...input.route, status: input.route.status ?? 403 }
    : input.route;
  const srcSyntax =
    input.srcSyntax ??
    (stored?.route.src === route.src ? stored.srcSyntax : inferSyntax(route.src));
  // Through JSON, so that it has no undefined members, exactly as when it is read back.
  const rule: Rule = JSON.parse(
    JSON.stringify({ id, name, description: description || undefined, enabled, srcSyntax, route }),
  );
  try {
    checkRunnable(rule, tally);
  } catch (error) {
    throw error instanceof RouteError ? ruleError(rule, field, error) : error;
  }
  return rule;
}
