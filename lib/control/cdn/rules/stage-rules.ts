import {
  callerRefusal,
  lockProject,
  type ProjectAccess,
} from "@/lib/control/accounts/teams/access";
import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Context } from "@/lib/control/base/context";
import { newId } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";
import { LIMITS } from "@/lib/protocol/limits";
import { PatternTally } from "@/lib/protocol/pattern/route-patterns";
import { compileStoredRoute, RouteError } from "@/lib/protocol/routing/compile-route";
import type { DiffRow } from "@/lib/protocol/routing/diff";
import type { Rule } from "@/lib/protocol/routing/route";
import { isSame } from "@/lib/protocol/text/same-json";
import type { Credits } from "../config/list-versions";
import {
  authorOf,
  changedMeanwhile,
  type Scope,
  stageVersion,
} from "../config/version-transitions";
import { type ListedRule, listRows } from "./read-rules";
import {
  currentVersions,
  NO_VERSION,
  RULE_CREDITS,
  type RuleVersion,
  type StoredVersion,
  stagedDiff,
  toVersion,
} from "./versions";

export interface Staged {
  version: RuleVersion;
  rules: ListedRule[];
}

function checkLimits(rules: Rule[]): void {
  if (rules.length > LIMITS.routes)
    throw new SelvedgeError("bad_request", `A project has at most ${LIMITS.routes} rules.`);
  if (JSON.stringify(rules).length > LIMITS.apiBodyBytes) {
    throw new SelvedgeError(
      "bad_request",
      `A project's rules take at most ${LIMITS.apiBodyBytes / 1024 ** 2} MB in all.`,
    );
  }
}

function checkPatterns(rules: Rule[], before: Rule[]): void {
  const known = new Set(before);
  if (rules.every((rule) => known.has(rule))) return;
  const tally = new PatternTally();
  try {
    for (const { route, srcSyntax } of rules) tally.add(compileStoredRoute(route, srcSyntax));
  } catch (error) {
    throw error instanceof RouteError ? new SelvedgeError("bad_request", error.message) : error;
  }
}

/** Refuses a new rule that uses variables. Once published, it could show a secret to whoever wrote it. */
function checkVariables(rules: Rule[], known: Rule[]): void {
  const usesVariables = ({ route }: Rule) =>
    [route, ...(route.transforms ?? [])].some(({ env }) => env?.length);
  const added = rules.find(
    (rule) => usesVariables(rule) && !known.some(({ route }) => isSame(route, rule.route)),
  );
  if (added)
    throw new SelvedgeError(
      "forbidden",
      `"${added.name}" uses environment variables, so only a role that may publish can stage it.`,
    );
}

/** Refuses a list that the edges could not hold. `known` rules have been checked together before. */
export function checkRules(rules: Rule[], known: Rule[] = []): void {
  checkLimits(rules);
  checkPatterns(rules, known);
}

export function mayPublish({ ctx, project }: Scope<StoredVersion>): boolean {
  return !callerRefusal(ctx.actor, project.team, "routes:publish");
}

type Columns = Pick<StoredVersion, "state" | "authorName"> &
  Partial<Pick<StoredVersion, "hostname" | "modifiedAt" | "restricted">>;

export async function createVersion(
  { tx, project }: Scope<StoredVersion>,
  rules: Rule[],
  credits: Credits,
  columns: Columns,
): Promise<StoredVersion> {
  const row = await tx.ruleVersion.create({
    data: {
      ...columns,
      id: newId("rv"),
      projectId: project.id,
      rules,
      ruleCount: rules.length,
      credits,
    },
    omit: { rules: true },
  });
  return { ...row, rules, credits };
}

/** Puts a new version in the staged one's place. Edits that cancel out leave nothing to publish. */
export async function replaceStaged(
  scope: Scope<StoredVersion>,
  rules: Rule[],
  credits: Credits,
  columns: Omit<Columns, "state">,
): Promise<StoredVersion | undefined> {
  await scope.tx.ruleVersion.deleteMany({
    where: { projectId: scope.project.id, state: "staged" },
  });
  if (Object.keys(credits).length === 0) return undefined;
  return createVersion(scope, rules, credits, { ...columns, state: "staged" });
}

/** What the edges know of a staged version. */
export function stagedConfig(staged?: StoredVersion) {
  if (!staged?.hostname) return null;
  const { hostname, rules, restricted } = staged;
  return { hostname, rules, restricted };
}

/**
 * Replaces the staged version with an edit of it, or of the live one. Edits are serialised, and each starts from
 * the last, so none is lost. With `versionId` the edit is refused unless it starts from that version. `movedId`
 * names the rule that the edit moves, if it moves one.
 */
export function stageRules(
  ctx: Context,
  project: ProjectAccess,
  edit: (rules: Rule[], live: Rule[], diff: DiffRow[]) => Rule[],
  versionId?: string,
  movedId?: string,
): Promise<Live<Staged>> {
  const projectId = project.id;
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const current = await currentVersions(tx, projectId);
    const scope = { tx, ctx, project, current };
    const base = current.staged ?? current.live;
    if (versionId !== undefined && versionId !== (base ?? NO_VERSION).id)
      throw await changedMeanwhile(tx, "rules", projectId);
    const live = current.live?.rules ?? [];
    const before = base?.rules ?? [];
    const earlier = stagedDiff(current);
    const rules = edit(before, live, earlier);
    checkRules(rules, before);
    if (!mayPublish(scope)) checkVariables(rules, [...before, ...live]);
    // A restricted version gets preview's variables, since any edit could send another rule's secret
    // to the editor's own host.
    const restricted = !mayPublish(scope) || current.staged?.restricted === true;

    const editor = authorOf(ctx);
    const { credits, details } = RULE_CREDITS.creditEdit(current, earlier, rules, editor, movedId);
    const row = await stageVersion("rules", scope, details, (columns) =>
      replaceStaged(scope, rules, credits, { ...columns, restricted }),
    );
    await append({ kind: "rules", rules: { projectId, staged: stagedConfig(row) } });
    return { version: toVersion(ctx.settings, row ?? current.live), rules: listRows(rules, live) };
  });
}
