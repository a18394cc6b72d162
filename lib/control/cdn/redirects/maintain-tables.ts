import type { Services } from "@/lib/control/base/context";
import { readRedirectsConfigs } from "@/lib/control/cdn/config/edge-config";
import { commitRedirects } from "./commit-redirects";
import { claimTables } from "./storage/tables";

/** So many past versions of each project keep their tables, and are restored with no rebuilding. */
const KEPT_PAST_VERSIONS = 5;

/** Rebuilds the tables that the edges need and the data folder lacks, as when only the database was kept. */
export async function rebuildMissingTables(services: Services): Promise<void> {
  for (const { projectId, live, staged } of await readRedirectsConfigs(services.db)) {
    if (await claimTables(services.stores.redirectTables, [...live, ...(staged?.tables ?? [])]))
      continue;
    services.log.info({ projectId }, "Rebuilding redirect tables from the database");
    await commitRedirects(services, projectId, async () => {});
  }
}

/** Removes the tables that no staged, live or recent version uses. */
export async function sweepTables({ db, stores }: Services, graceMs?: number): Promise<void> {
  const rows = await db.$queryRaw<{ hash: string }[]>`SELECT DISTINCT unnest(tables) AS hash FROM (
      SELECT tables, state, row_number() OVER (PARTITION BY "setId", state ORDER BY "liveAt" DESC) AS place
      FROM "RedirectVersion"
    ) ranked WHERE place <= ${KEPT_PAST_VERSIONS}::int`;
  await stores.redirectTables.sweep(new Set(rows.map(({ hash }) => hash)), graceMs);
}
