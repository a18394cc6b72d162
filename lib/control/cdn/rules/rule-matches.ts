import { z } from "zod";
import { projectInput } from "@/lib/control/accounts/teams/project-access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { readTraffic } from "@/lib/control/cdn/traffic/read-traffic";

export const ruleMatchesInput = z.object(projectInput);

export interface RuleMatches {
  /** By rule id. A rule that has not matched is absent. */
  rules: Record<string, { matches: number; lastAtMs: number }>;
}

/** How often each rule has matched in production in the last 30 days, and when it last did. */
export async function readRuleMatches(ctx: Context, raw: unknown): Promise<RuleMatches> {
  const { total } = await readTraffic(ctx, { ...parseInput(ruleMatchesInput, raw), range: "30d" });
  return { rules: Object.fromEntries(total.rules) };
}
