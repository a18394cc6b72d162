import type { Transaction } from "@/lib/control/base/db/client";
import type { Rule, RulesConfig } from "@/lib/protocol/routing/route";

/** What the edges know of every project's rules. */
export async function readRulesConfigs(tx: Transaction): Promise<RulesConfig[]> {
  const versions = await tx.ruleVersion.findMany({ where: { state: { in: ["live", "staged"] } } });
  return versions.map(({ projectId, hostname, restricted, ...version }) => {
    const rules = version.rules as Rule[];
    return hostname
      ? { projectId, staged: { hostname, rules, restricted } }
      : { projectId, live: rules };
  });
}
