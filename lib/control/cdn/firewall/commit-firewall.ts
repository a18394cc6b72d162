import { lockProject, type ProjectAccess } from "@/lib/control/accounts/teams/access";
import { type Append, commitChanges, type Live } from "@/lib/control/base/changes/commit-changes";
import { requireGuard } from "@/lib/control/base/changes/require-guard";
import type { Context, Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { type FirewallConfig, liveFirewall } from "@/lib/protocol/firewall/config";
import { firewallFile } from "@/lib/protocol/firewall/file";
import { LIMITS } from "@/lib/protocol/limits";
import type { Scope } from "../config/version-transitions";
import { currentFirewall, type StoredFirewall } from "./versions";

/** Writes the file of the live version and the bypasses, and returns its hash. The same rows give the same hash. */
async function writeFile(tx: Transaction, { stores }: Services, projectId: string) {
  const row = await tx.firewallVersion.findFirst({
    where: { projectId, state: "live" },
    select: { config: true },
  });
  if (!row) return null;
  const bypasses = await tx.firewallBypass.findMany({
    where: { projectId },
    orderBy: { id: "asc" },
  });
  const live = liveFirewall(
    JSON.parse(row.config) as FirewallConfig,
    bypasses.map(({ ip, hostname, expiresAt }) => ({
      ip,
      hostname,
      expiresAtMs: expiresAt?.getTime() ?? null,
    })),
  );
  return live ? stores.redirectTables.put([Buffer.from(firewallFile(live))]) : null;
}

async function tellEdges(tx: Transaction, services: Services, append: Append, projectId: string) {
  const hash = await writeFile(tx, services, projectId);
  await tx.firewallFile.deleteMany({ where: { projectId } });
  if (hash) {
    await tx.firewallFile.create({ data: { projectId, hash } });
    await requireGuard(tx, services, "firewall");
  }
  await append({ kind: "rules", rules: { projectId, firewall: hash } });
}

/** Keeps the past versions that were live last, and the one with the highest number. */
function trimHistory(tx: Transaction, projectId: string) {
  return tx.$executeRaw`DELETE FROM "FirewallVersion" WHERE id IN (
      SELECT id FROM "FirewallVersion" WHERE "projectId" = ${projectId} AND state = 'past'
      ORDER BY "liveAt" DESC, number DESC OFFSET ${LIMITS.firewallVersions}::int
    ) AND number < (SELECT max(number) FROM "FirewallVersion" WHERE "projectId" = ${projectId})`;
}

/** Runs `work` while no one else changes the project. If it `reaches` the edges, they then get the firewall as it is. */
export function commitFirewall<Value>(
  ctx: Context,
  project: ProjectAccess,
  reaches: "edges" | "draft",
  work: (scope: Scope<StoredFirewall>) => Promise<Value>,
): Promise<Live<Value>> {
  return commitChanges(ctx, async (tx, append) => {
    await lockProject(tx, project);
    const value = await work({ tx, ctx, project, current: await currentFirewall(tx, project.id) });
    if (reaches === "edges") {
      await trimHistory(tx, project.id);
      await tellEdges(tx, ctx, append, project.id);
    }
    return value;
  }).then(({ value, pending }) => ({ value, pending }));
}

/** Rebuilds the files that the edges need and the data folder lacks, as when only the database was kept. */
export async function rebuildFirewallFiles(services: Services): Promise<void> {
  for (const { projectId, hash } of await services.db.firewallFile.findMany()) {
    if (await services.stores.redirectTables.claim(hash)) continue;
    services.log.info({ projectId }, "Rebuilding a firewall's file from the database");
    await commitChanges(services, async (tx, append) => {
      await lockProject(tx, { id: projectId, name: projectId });
      await tellEdges(tx, services, append, projectId);
    });
  }
}
