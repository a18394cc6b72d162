import { newId } from "@/lib/control/base/ids";
import { SelvedgeError } from "@/lib/protocol/errors";
import { compileConditionPattern } from "@/lib/protocol/firewall/conditions";
import { configOf, type FirewallItem } from "@/lib/protocol/firewall/items";
import type { VersionSummary } from "@/lib/protocol/firewall/views";
import { LIMITS } from "@/lib/protocol/limits";
import { PatternTally, RouteError } from "@/lib/protocol/pattern/route-patterns";
import { distinctAuthors } from "@/lib/protocol/staging/authors";
import { formatCount } from "@/lib/protocol/text/counts";
import { type ListVersion, listTransitions } from "../config/list-versions";
import { changedMeanwhile, type Scope, type VersionStore } from "../config/version-transitions";
import { FIREWALL_CREDITS, readRow, type StoredFirewall, WITHOUT_CONTENT } from "./versions";

type Content = ListVersion<FirewallItem>;

/** Refuses a firewall that the edges could not hold. */
export function checkFirewall(items: FirewallItem[]): void {
  const { rules, ips } = configOf(items);
  const refuse = (what: string) =>
    new SelvedgeError("bad_request", `A firewall has at most ${what}.`);
  if (rules.length > LIMITS.firewallRules) throw refuse(`${LIMITS.firewallRules} rules`);
  if (ips.length > LIMITS.firewallIpBlocks)
    throw refuse(`${formatCount(LIMITS.firewallIpBlocks)} IP blocks`);
  if (JSON.stringify(rules).length > LIMITS.firewallRuleBytes)
    throw refuse(`${LIMITS.firewallRuleBytes / 1024} kB of rules`);
  const tally = new PatternTally();
  try {
    for (const { conditions } of rules.flatMap((rule) => rule.conditionGroup))
      for (const { op, value } of conditions)
        if (op === "re") tally.count(compileConditionPattern(String(value)).instructions.length);
  } catch (error) {
    throw error instanceof RouteError ? new SelvedgeError("bad_request", error.message) : error;
  }
}

export async function createVersion(
  { tx, project }: Scope<StoredFirewall>,
  content: Content,
  state: "staged" | "past" = "past",
): Promise<StoredFirewall> {
  const config = configOf(content.rules);
  const credits = Object.values(content.credits);
  const summary: VersionSummary = {
    firewallEnabled: config.firewallEnabled,
    ruleCount: config.rules.length,
    ipCount: config.ips.length,
    changeCount: credits.length,
    authors: distinctAuthors(credits.flatMap(({ authors }) => authors)),
  };
  const head = await tx.firewallVersion.create({
    data: {
      id: newId("fw"),
      projectId: project.id,
      state,
      authorName: content.authorName,
      config: JSON.stringify(config),
      credits: JSON.stringify(content.credits),
      summary,
    },
    omit: WITHOUT_CONTENT,
  });
  return { ...head, ...content };
}

/** Puts a new version in the staged one's place. Edits that cancel out leave nothing to publish. */
export async function replaceStaged(
  scope: Scope<StoredFirewall>,
  content: Content,
): Promise<StoredFirewall | undefined> {
  await scope.tx.firewallVersion.deleteMany({
    where: { projectId: scope.project.id, state: "staged" },
  });
  if (Object.keys(content.credits).length === 0) return undefined;
  return createVersion(scope, content, "staged");
}

export const FIREWALL_STORE: VersionStore<StoredFirewall> = {
  kind: "firewall",
  update: async (tx, id, { hostname: _, ...data }) =>
    readRow(await tx.firewallVersion.update({ where: { id }, data })),
  remove: (tx, { id }) => tx.firewallVersion.delete({ where: { id }, select: { id: true } }),

  // Old versions are deleted, so the rows cannot be counted. `trimHistory` keeps the highest number.
  async countPublished(tx, projectId) {
    const { _max } = await tx.firewallVersion.aggregate({
      where: { projectId },
      _max: { number: true },
    });
    return _max.number ?? 0;
  },

  wrongState: async ({ tx, project }, action) =>
    action === "restore"
      ? new SelvedgeError("bad_request", "This version has never been live. Publish it instead.")
      : changedMeanwhile(tx, "firewall", project.id),

  ...listTransitions<FirewallItem, StoredFirewall>(FIREWALL_CREDITS, {
    check: checkFirewall,
    createPast: createVersion,
    replaceStaged: (scope, _staged, content) => replaceStaged(scope, content),
  }),
};
