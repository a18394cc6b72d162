import type { Transaction } from "@/lib/control/base/db/client";
import type { RedirectsConfig } from "@/lib/protocol/log/changes";

/** What the edges know of one project's bulk redirects, or without an id of every project's. */
export async function readRedirectsConfigs(
  tx: Transaction,
  projectId?: string,
): Promise<RedirectsConfig[]> {
  const sets = await tx.redirectSet.findMany({
    where: { projectId },
    include: { versions: { where: { state: { not: "past" } } } },
  });
  return sets.map(({ projectId, versions }) => {
    const staged = versions.find(({ state }) => state === "staged");
    return {
      projectId,
      live: versions.find(({ state }) => state === "live")?.tables ?? [],
      staged: staged?.hostname ? { hostname: staged.hostname, tables: staged.tables } : null,
    };
  });
}
