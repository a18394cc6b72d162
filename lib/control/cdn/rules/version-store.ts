import { SelvedgeError } from "@/lib/protocol/errors";
import type { Rule } from "@/lib/protocol/routing/route";
import { listTransitions } from "../config/list-versions";
import { changedMeanwhile, type VersionStore } from "../config/version-transitions";
import { checkRules, createVersion, mayPublish, replaceStaged } from "./stage-rules";
import { RULE_CREDITS, type StoredVersion } from "./versions";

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

  ...listTransitions<Rule, StoredVersion>(RULE_CREDITS, {
    check: checkRules,
    createPast: (scope, { rules, credits, authorName }) =>
      createVersion(scope, rules, credits, { state: "past", authorName }),
    // A restriction is never lifted.
    replaceStaged: (scope, { hostname, restricted }, { rules, credits, authorName }) =>
      replaceStaged(scope, rules, credits, {
        hostname,
        authorName,
        restricted: restricted || !mayPublish(scope),
      }),
  }),
};
