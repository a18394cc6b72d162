import { commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { SelvedgeError } from "@/lib/protocol/errors";
import { readRedirectsConfigs } from "../config/edge-config";
import type { Current } from "../config/version-transitions";
import { claimTables, ensureTables } from "./storage/tables";
import { currentVersions, type Version } from "./storage/versions";

/** Long enough to write a million rows on the embedded database, or to wait for another such write. */
const TIMEOUT_MS = 15 * 60_000;

export type Locked = Current<Version> & { setId: number };

/** Runs `work` while no one else changes the project's redirects, then sends the edges their new tables. */
export async function commitRedirects<Value>(
  services: Services,
  projectId: string,
  work: (tx: Transaction, locked: Locked) => Promise<Value>,
): Promise<Live<Value>> {
  // Inserted outside the transaction, which would otherwise lock the project's row through its foreign key.
  await services.db.$executeRaw`INSERT INTO "RedirectSet" ("projectId")
    SELECT id FROM "Project" WHERE id = ${projectId}
      AND NOT EXISTS (SELECT FROM "RedirectSet" WHERE "projectId" = ${projectId})
    FOR KEY SHARE ON CONFLICT DO NOTHING`;

  const { value, pending } = await commitChanges(
    services,
    async (tx, append) => {
      const [set] = await tx.$queryRaw<{ id: number }[]>`SELECT id FROM "RedirectSet"
        WHERE "projectId" = ${projectId} FOR UPDATE`;
      if (!set) throw new SelvedgeError("not_found", "The project has been deleted.");
      const { live, staged } = await currentVersions(tx, projectId);
      const store = services.stores.redirectTables;
      const result = await work(tx, {
        setId: set.id,
        live: live && (await ensureTables(tx, store, live)),
        staged: staged && (await ensureTables(tx, store, staged)),
      });
      for (const redirects of await readRedirectsConfigs(tx, projectId))
        await append({ kind: "redirects", redirects });
      return result;
    },
    { timeout: TIMEOUT_MS },
  );
  return { value, pending };
}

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

/** Removes the tables that no staged, live or recent version uses. The firewalls' files share their store. */
export async function sweepTables({ db, stores }: Services, graceMs?: number): Promise<void> {
  const rows = await db.$queryRaw<{ hash: string }[]>`SELECT DISTINCT unnest(tables) AS hash FROM (
      SELECT tables, state, row_number() OVER (PARTITION BY "setId", state ORDER BY "liveAt" DESC) AS place
      FROM "RedirectVersion"
    ) ranked WHERE place <= ${KEPT_PAST_VERSIONS}::int
    UNION SELECT hash FROM "FirewallFile"`;
  await stores.redirectTables.sweep(new Set(rows.map(({ hash }) => hash)), graceMs);
}
