import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { type Draft, draftRoute } from "@/lib/protocol/routing/draft";
import { REDIRECT_STATUSES } from "@/lib/protocol/routing/syntax";
import { ruleInput, toRule } from "../rule-input";
import { askModel } from "./ask-model";
import { draftSchema } from "./draft-schema";
import { readSentence } from "./read-sentence";

const NOT_UNDERSTOOD =
  'Selvedge did not understand that. Try a sentence such as "redirect /blog/* to /news/* permanently", "proxy /api/* to https://api.example.com/*" or "block /admin unless cookie staff exists".';

export const draftRuleInput = z.object({
  ...projectInput,
  prompt: z
    .string({ error: "Describe the rule." })
    .trim()
    .min(1, "Describe the rule.")
    .max(2000, "Use at most 2000 characters."),
  currentRoute: draftSchema.optional(),
});

/** Why a draft could not be saved as it is. */
function draftProblem(draft: Draft): string | undefined {
  const primary = draft.actions.filter(({ type }) => type !== "modify");
  if (primary.length > 1) return "A rule has one rewrite, redirect or status at most.";
  if (primary[0]?.type === "redirect" && !REDIRECT_STATUSES.includes(primary[0].status ?? 0))
    return "A redirect needs a redirect's status.";
  const { name, description, pathCondition } = draft;
  try {
    toRule(
      parseInput(ruleInput, {
        name,
        description,
        srcSyntax: pathCondition.syntax,
        route: draftRoute(draft),
      }),
      "draft",
      "route",
    );
    return undefined;
  } catch (error) {
    if (isSelvedgeError(error))
      return Object.values(error.details.fields ?? {})[0] ?? error.message;
    throw error;
  }
}

/** Turns a sentence into a valid draft, by the built-in reader or else the configured model. It stages nothing. */
export async function draftRule(
  ctx: Context,
  raw: unknown,
): Promise<{ route: Draft } | { error: string }> {
  const { prompt, currentRoute, ...input } = parseInput(draftRuleInput, raw);
  await requireProject(ctx, input, "routes:stage");
  const { model, dialPolicy } = ctx.settings;
  const draft =
    readSentence(prompt, currentRoute) ??
    (model ? await askModel(model, dialPolicy, prompt, currentRoute) : { error: NOT_UNDERSTOOD });
  if ("error" in draft) return draft;
  const problem = draftProblem(draft);
  return problem ? { error: `That would not make a valid rule. ${problem}` } : { route: draft };
}
