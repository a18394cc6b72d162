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
import { diffRules, isSame } from "@/lib/protocol/routing/diff";
import type { Rule } from "@/lib/protocol/routing/route";
import { stageVersion } from "../config/version-transitions";
import { type ListedRule, listRows } from "./read-rules";
import {
  changedMeanwhile,
  currentVersions,
  NO_VERSION,
  type RuleVersion,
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

/**
 * Replaces the staged version with an edit of it, or of the live one. Edits are serialised, and each starts from
 * the last, so none is lost. With `versionId` the edit is refused unless it starts from that version.
 */
export function stageRules(
  ctx: Context,
  project: ProjectAccess,
  edit: (rules: Rule[], live: Rule[]) => Rule[],
  versionId?: string,
): Promise<Live<Staged>> {
  const projectId = project.id;
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const current = await currentVersions(tx, projectId);
    const base = current.staged ?? current.live;
    if (versionId !== undefined && versionId !== (base ?? NO_VERSION).id)
      throw changedMeanwhile(current);
    const live = current.live?.rules ?? [];
    const before = base?.rules ?? [];
    const rules = edit(before, live);
    checkLimits(rules);
    checkPatterns(rules, before);
    const mayPublish = !callerRefusal(ctx.actor, project.team, "routes:publish");
    if (!mayPublish) checkVariables(rules, [...before, ...live]);
    // A restricted version gets preview's variables, since any edit could send another rule's secret
    // to the editor's own host.
    const restricted = !mayPublish || current.staged?.restricted === true;

    const changed = diffRules(before, rules).flatMap(({ action, name }) =>
      action ? `${action} ${name}` : [],
    );
    const scope = { tx, ctx, project, current };
    const details = { changed: changed.slice(0, 20), count: changed.length };
    const row = await stageVersion("rules", scope, details, async (columns) => {
      await tx.ruleVersion.deleteMany({ where: { projectId, state: "staged" } });
      // Edits that cancel out leave nothing to publish.
      if (isSame(rules, live)) return undefined;
      return tx.ruleVersion.create({
        data: {
          ...columns,
          id: newId("rv"),
          projectId,
          rules,
          ruleCount: rules.length,
          restricted,
        },
        omit: { rules: true },
      });
    });
    const staged = row?.hostname ? { hostname: row.hostname, rules, restricted } : null;
    await append({ kind: "rules", rules: { projectId, staged } });
    return { version: toVersion(ctx.settings, row ?? current.live), rules: listRows(rules, live) };
  });
}
