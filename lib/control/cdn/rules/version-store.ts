import { SelvedgeError } from "@/lib/protocol/errors";
import { applyChanges } from "@/lib/protocol/routing/apply-changes";
import type { Rule } from "@/lib/protocol/routing/route";
import { listNames } from "@/lib/protocol/staging/authors";
import {
  authorOf,
  changedMeanwhile,
  LISTED_OVERLAPS,
  type Scope,
  type VersionStore,
} from "../config/version-transitions";
import { credit, stagedDiff, withOthersChanges, withOwnChanges } from "./credits";
import { checkRules, createVersion, mayPublish, replaceStaged } from "./stage-rules";
import type { StoredVersion } from "./versions";

/** Stages `rules` over `base`, with the credits that their changes have now. A restriction is never lifted. */
function restage(scope: Scope<StoredVersion>, staged: StoredVersion, base: Rule[], rules: Rule[]) {
  const credits = credit(base, rules, stagedDiff(scope.current), authorOf(scope.ctx));
  const names = Object.values(credits).flatMap(({ authors }) => authors.map(({ name }) => name));
  return replaceStaged(scope, rules, credits, {
    hostname: staged.hostname,
    authorName: names.includes(staged.authorName) ? staged.authorName : (names.at(-1) ?? ""),
    restricted: staged.restricted || !mayPublish(scope),
  });
}

export const RULE_STORE: VersionStore<StoredVersion> = {
  kind: "rules",
  update: async (tx, id, data) =>
    (await tx.ruleVersion.update({ where: { id }, data })) as StoredVersion,
  remove: (tx, { id }) => tx.ruleVersion.delete({ where: { id }, select: { id: true } }),
  countPublished: (tx, projectId) =>
    tx.ruleVersion.count({ where: { projectId, state: { not: "staged" } } }),

  wrongState: async ({ tx, project }, action) =>
    action === "restore"
      ? new SelvedgeError("bad_request", "This version has never been live. Publish it instead.")
      : changedMeanwhile(tx, "rules", project.id),

  shares: async ({ current }) =>
    stagedDiff(current).flatMap(({ authors, name }) =>
      authors ? { authors, count: 1, example: `"${name}"` } : [],
    ),

  orderObstacle({ ctx, current }, _staged, action) {
    const apply = action === "discard" ? withOthersChanges : withOwnChanges;
    const { placed, other } = apply(current, ctx.actor.userId).crossing ?? {};
    if (!placed || !other) return undefined;
    return action === "discard"
      ? `${listNames(placed.authors)} placed "${placed.name}". Without your move of "${other.name}", the two would run in the opposite order.`
      : `${listNames(other.authors)} moved "${other.name}". Without that move, "${other.name}" and your "${placed.name}" would run in the opposite order.`;
  },

  async splitOwn(scope, staged) {
    const { ctx, current } = scope;
    const { rules } = withOwnChanges(current, ctx.actor.userId);
    checkRules(rules);
    await restage(scope, staged, rules, staged.rules);
    const credits = credit(current.live?.rules ?? [], rules, stagedDiff(current), authorOf(ctx));
    return createVersion(scope, rules, credits, { state: "past", authorName: ctx.actor.name });
  },

  dropOwn(scope, staged) {
    const { rules } = withOthersChanges(scope.current, scope.ctx.actor.userId);
    checkRules(rules);
    return restage(scope, staged, scope.current.live?.rules ?? [], rules);
  },

  async carryOver(scope, staged, restored) {
    const { rules } = applyChanges(restored.rules, stagedDiff(scope.current));
    checkRules(rules);
    return restage(scope, staged, restored.rules, rules);
  },

  async overlaps({ current }, _staged, restored) {
    const { overlaps } = applyChanges(restored.rules, stagedDiff(current));
    const listed = overlaps
      .slice(0, LISTED_OVERLAPS)
      .map(({ row: { name, authors = [] }, outcome }) => ({ name: `"${name}"`, authors, outcome }));
    return { listed, count: overlaps.length };
  },
};
