import type { Transaction } from "@/lib/control/base/db/client";
import type { FirewallConfig } from "@/lib/protocol/firewall/config";
import { itemsOf } from "@/lib/protocol/firewall/items";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";

/** Versions that are read to name what matched. One may be megabytes. */
const VERSIONS_READ = 3;

/**
 * By id, the names of the firewall's rules and IP blocks that matched some requests, as the latest version that
 * has each calls it. They are not masked.
 */
export async function nameMatches(
  db: Transaction,
  projectId: string,
  requests: LoggedRequest[],
): Promise<Record<string, string>> {
  const unnamed = new Set(requests.flatMap(({ firewall = [] }) => firewall.map(({ id }) => id)));
  const names: [string, string][] = [];
  for (let read = 0; read < VERSIONS_READ; read++) {
    const [next] = unnamed;
    if (next === undefined) break;
    const row = await db.firewallVersion.findFirst({
      where: { projectId, state: { not: "staged" }, config: { contains: JSON.stringify(next) } },
      orderBy: { liveAt: "desc" },
      select: { config: true },
    });
    const items = row ? itemsOf(JSON.parse(row.config) as FirewallConfig) : [];
    for (const { id, name } of items) if (unnamed.delete(id)) names.push([id, name]);
    unnamed.delete(next);
  }
  return Object.fromEntries(names);
}
