import { z } from "zod";
import { callerRefusal, type ProjectAccess } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { findMistakes, type Mistake, type Variables } from "@/lib/protocol/routing/find-mistakes";
import type { Rule } from "@/lib/protocol/routing/route";
import { loadVariables } from "./load-routing";
import { ruleError, toRule } from "./rule-input";

export const strictInput = {
  /** Refuses a rule with a likely mistake, as the editor does, where otherwise it is staged with a warning. */
  strict: z.boolean().optional(),
};

export type RuleWarning = Mistake & { ruleId: string };

const MAX_WARNINGS = 100;

export interface RuleChecker {
  /** Absent for a caller who may not know of them. */
  variables?: Variables;
  /** As `toRule`, and it also looks for mistakes. */
  toRule: typeof toRule;
  warnings(): RuleWarning[];
}

/** Checks the rules of one call in the same way for the editor, the API and the CLI. */
export async function ruleChecker(
  ctx: Context,
  project: ProjectAccess,
  { strict = false } = {},
): Promise<RuleChecker> {
  const mayRead = !callerRefusal(ctx.actor, project.team, "env:read");
  const variables = mayRead ? await loadVariables(ctx, project.id) : undefined;
  const found = new Map<string, RuleWarning[]>();
  return {
    variables,
    toRule(input, id, field, ...rest): Rule {
      const rule = toRule(input, id, field, ...rest);
      const mistakes = findMistakes(rule, variables);
      const [first, ...others] = mistakes.filter(({ isMinor }) => !isMinor);
      if (strict && first) throw ruleError(rule, field, first, ...others);
      found.set(
        field,
        mistakes.map((mistake) => ({ ruleId: id, ...mistake })),
      );
      return rule;
    },
    warnings: () => [...found.values()].flat().slice(0, MAX_WARNINGS),
  };
}
