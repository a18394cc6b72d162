import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { isSelvedgeError } from "@/lib/protocol/errors";
import { type Draft, draftRoute } from "@/lib/protocol/routing/draft";
import type { RuleExample } from "@/lib/protocol/routing/example";
import { withVariables } from "@/lib/protocol/routing/route-texts";
import { REDIRECT_STATUSES } from "@/lib/protocol/routing/syntax";
import { type RuleChecker, ruleChecker } from "../check-rules";
import { tryRule } from "../preview-rule";
import { ruleInput } from "../rule-input";
import { askModel } from "./ask-model";
import { draftSchema } from "./draft-schema";
import { readSentence } from "./read-sentence";

const TRY =
  'Try a sentence such as "redirect /blog/* to /news/* permanently" or "block /admin/* unless cookie staff exists", with quotes around a value of several words.';
const WORDS_NAMED = 5;

function notUnderstood(words: string[]): { error: string } {
  const named = new Intl.ListFormat("en").format(
    words.slice(0, WORDS_NAMED).map((word) => `"${word}"`),
  );
  return {
    error: `Selvedge did not understand ${named || "that, since a part seems to be missing"}. ${TRY}`,
  };
}

export const draftRuleInput = z.object({
  ...projectInput,
  prompt: z
    .string({ error: "Describe the rule." })
    .trim()
    .min(1, "Describe the rule.")
    .max(2000, "Use at most 2000 characters."),
  currentRoute: draftSchema.optional(),
});

export type Drafted = { route: Draft; example: RuleExample } | { error: string };

/** The draft with an example of what it does, or why it could not be staged as it is. */
function checkDraft(draft: Draft, checker: RuleChecker): Drafted {
  const refuse = (problem: string) => ({ error: `That would not make a valid rule. ${problem}` });
  const primary = draft.actions.filter(({ type }) => type !== "modify");
  if (primary.length > 1) return refuse("A rule has one rewrite, redirect or status at most.");
  if (primary[0]?.type === "redirect" && !REDIRECT_STATUSES.includes(primary[0].status ?? 0))
    return refuse("A redirect needs a redirect's status.");
  const { name, description, pathCondition } = draft;
  const route = withVariables(draftRoute(draft), { anyCase: true });
  try {
    const rule = parseInput(ruleInput, {
      name,
      description,
      srcSyntax: pathCondition.syntax,
      route,
    });
    return { route: draft, example: tryRule(checker, rule) };
  } catch (error) {
    if (!isSelvedgeError(error)) throw error;
    return refuse(Object.values(error.details.fields ?? {})[0] ?? error.message);
  }
}

/**
 * Turns a sentence into a valid draft, by the built-in reader or else the configured model, and tries it
 * on an example request. It stages nothing.
 */
export async function draftRule(ctx: Context, raw: unknown): Promise<Drafted> {
  const { prompt, currentRoute, ...input } = parseInput(draftRuleInput, raw);
  const project = await requireProject(ctx, input, "routes:stage");
  const { model, dialPolicy } = ctx.settings;
  const reading = readSentence(prompt, currentRoute);
  if ("unclear" in reading) return { error: reading.unclear };
  const draft =
    "draft" in reading
      ? reading.draft
      : model
        ? await askModel(model, dialPolicy, prompt, currentRoute)
        : notUnderstood(reading.unread);
  if ("error" in draft) return draft;
  return checkDraft(draft, await ruleChecker(ctx, project, { strict: true }));
}
