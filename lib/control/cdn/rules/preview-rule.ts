import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { encodeUnsafe } from "@/lib/protocol/http/url-text";
import { LIMITS } from "@/lib/protocol/limits";
import { sampleMatches } from "@/lib/protocol/pattern/samples";
import type { Destination, Step } from "@/lib/protocol/routing/resolution";
import { resolve } from "@/lib/protocol/routing/resolve";
import { listDeploymentRoutes, listRules } from "@/lib/protocol/routing/route-list";
import { ruleInput, toRule } from "./rule-input";
import { sampleRequest } from "./sample-requests";

const previewRuleInput = z.object({
  ...projectInput,
  route: ruleInput,
  path: z.string().trim().max(LIMITS.urlBytes).default(""),
});

export interface RulePreview {
  /** The path that was tried: the one given, or else one that the rule matches. */
  path: string;
  matched: boolean;
  note: string;
  captures: Record<string, string>;
  destination: Destination;
}

/** Checks a rule that is being written, and tries it alone on a path, in a request that meets its conditions. */
export async function previewRule(ctx: Context, raw: unknown): Promise<RulePreview> {
  const input = parseInput(previewRuleInput, raw);
  await requireProject(ctx, input, "team:read");
  const rules = listRules([{ ...toRule(input.route, "preview", "route"), enabled: true }]);
  const { route } = rules.all[0] as (typeof rules.all)[number];
  const given = input.path.replace(/^https?:\/\/[^/]*/i, "");
  const path = given
    ? encodeUnsafe(given.startsWith("/") ? given : `/${given}`)
    : (sampleMatches(route.program, 4).toSorted((a, b) => b.length - a.length)[0] ?? "/");

  const steps: Step[] = [];
  const table = {
    rules,
    redirects: [],
    deploymentRedirects: [],
    routes: listDeploymentRoutes([]),
    variables: new Map(),
  };
  const { destination } = resolve(sampleRequest(route, path, "localhost"), table, steps);
  const {
    matched = false,
    note = "",
    captures = {},
  } = steps.find(({ layer }) => layer === "rules") ?? {};
  return { path, matched, note, captures, destination };
}
