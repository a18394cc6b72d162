import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { LIMITS } from "@/lib/protocol/limits";
import { mentions } from "@/lib/protocol/routing/describe";
import { type DiffRow, diffRules } from "@/lib/protocol/routing/diff";
import type { Rule } from "@/lib/protocol/routing/route";
import { type RouteType, routeType } from "@/lib/protocol/routing/syntax";
import { isBy } from "@/lib/protocol/staging/authors";
import { mineInput } from "../config/version-transitions";
import {
  creditedDiff,
  currentVersions,
  findVersion,
  NO_VERSION,
  noSuchVersion,
  type RuleVersion,
  toVersion,
} from "./versions";

/** A rule as the API gives it. `staged` means that it is not live in any form. */
export type ListedRule = DiffRow & {
  routeType: RouteType;
  rawSrc: string;
  rawDest?: string;
  staged: boolean;
};

export function listRows(rows: DiffRow[], live: Rule[]): ListedRule[] {
  const liveIds = new Set(live.map(({ id }) => id));
  return rows.map((row) => ({
    ...row,
    routeType: routeType(row.route),
    rawSrc: row.route.src,
    rawDest: row.route.dest,
    staged: !liveIds.has(row.id),
  }));
}

export const getRulesInput = z.object({
  ...projectInput,
  /** An id, or `live`. Without it, the staged version if there is one. */
  versionId: z.string().optional(),
  q: z.string().optional(),
  filter: z.enum(["redirect", "rewrite", "set_status", "transform"]).optional(),
  diff: z.enum(["true", "only", "false"]).optional(),
  /** What a diff compares with: the live version, or the one that this one replaced. */
  against: z.enum(["live", "previous"]).default("live"),
  /** Only the rules that the caller changed. */
  mine: mineInput,
});

export interface RulesView {
  routes: ListedRule[];
  version: RuleVersion;
  limit: { maxRoutes: number; currentRoutes: number };
  diffCount?: number;
}

export async function getRules(ctx: Context, raw: unknown): Promise<RulesView> {
  const input = parseInput(getRulesInput, raw);
  const { versionId, q = "", filter, against, mine } = input;
  const diff = mine ? "only" : (input.diff ?? "false");
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const { live, staged } = await currentVersions(ctx.db, projectId);
  let version = versionId ? live : (staged ?? live);
  if (versionId && versionId !== "live" && versionId !== NO_VERSION.id) {
    version = await findVersion(ctx.db, projectId, versionId);
    if (!version) throw noSuchVersion(versionId);
  }

  const rules = version?.rules ?? [];
  const base =
    against === "live" ? live : await findVersion(ctx.db, projectId, version?.previousId ?? "");
  // Credits say how a version differs from the one that it was made from, and from no other.
  const isCredited = against === (version?.state === "staged" ? "live" : "previous");
  const compare = () =>
    isCredited ? creditedDiff(base?.rules, version) : diffRules(base?.rules ?? [], rules);
  const rows = listRows(diff === "false" ? rules : compare(), live?.rules ?? []);
  const fits = (row: ListedRule) =>
    (diff !== "only" || row.action) &&
    (!mine || isBy(row.authors, ctx.actor.userId)) &&
    (!filter || row.routeType === filter) &&
    mentions(row, q);
  return {
    routes: rows.filter(fits),
    version: toVersion(ctx.settings, version),
    limit: { maxRoutes: LIMITS.routes, currentRoutes: rules.length },
    diffCount: diff === "false" ? undefined : rows.filter(({ action }) => action).length,
  };
}

export const listVersionsInput = z.object({
  ...projectInput,
  count: z.coerce.number().int().min(1).max(1000).default(100),
  skip: z.coerce.number().int().min(0).max(1e9).default(0),
});

/** The staged version, then the live one, then the others by when they were last live. */
export async function listRuleVersions(ctx: Context, raw: unknown): Promise<RuleVersion[]> {
  const { count, skip, ...input } = parseInput(listVersionsInput, raw);
  const { id: projectId } = await requireProject(ctx, input, "team:read");
  const rows = await ctx.db.ruleVersion.findMany({
    where: { projectId },
    orderBy: [{ state: "asc" }, { liveAt: "desc" }],
    omit: { rules: true },
    take: count,
    skip,
  });
  return rows.map((row) => toVersion(ctx.settings, row));
}
