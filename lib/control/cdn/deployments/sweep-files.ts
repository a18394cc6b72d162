import { readFile } from "node:fs/promises";
import { lockProject, type ProjectAccess } from "@/lib/control/accounts/teams/access";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Manifest } from "@/lib/protocol/routing/static-files";
import { markUndeployed } from "./upload-files";

/** How long an uploaded file is kept if no deployment uses it. */
const UNDEPLOYED_MS = 86_400_000;

/** A backup runs this too, on the schema of any version. */
export const USED_FILES = `SELECT hash FROM "Upload"
  UNION SELECT manifest FROM "Deployment" WHERE manifest IS NOT NULL
  UNION SELECT "redirectTable" FROM "Deployment" WHERE "redirectTable" IS NOT NULL`;

/** Removes the stored files that no deployment uses, except recent uploads. */
export async function sweepFiles(
  { db, stores }: Pick<Services, "db" | "stores">,
  graceMs = UNDEPLOYED_MS,
): Promise<void> {
  await db.upload.deleteMany({
    where: { deployed: false, claimedAt: { lte: new Date(Date.now() - graceMs) } },
  });
  const rows = await db.$queryRawUnsafe<{ hash: string }[]>(USED_FILES);
  await stores.files.sweep(new Set(rows.map(({ hash }) => hash)), graceMs);
}

async function filesOf({ stores }: Services, manifest: string): Promise<string[]> {
  const text = await readFile(await stores.files.fetch(manifest), "utf8");
  return Object.values((JSON.parse(text) as Manifest).files).map(({ hash }) => hash);
}

/** Marks a deleted deployment's files for the sweep, except those that another of the project's deployments serves. */
export async function releaseFiles(
  services: Services,
  project: ProjectAccess,
  manifest: string,
): Promise<void> {
  const unused = new Set(await filesOf(services, manifest));
  const read = new Set<string>();
  async function keepServedFiles(db: Transaction): Promise<void> {
    const rows = await db.deployment.findMany({
      where: { projectId: project.id },
      select: { manifest: true },
    });
    for (const { manifest: other } of rows) {
      if (!other || read.has(other) || unused.size === 0) continue;
      read.add(other);
      for (const hash of await filesOf(services, other)) unused.delete(hash);
    }
  }
  // Most of the reading is done before the lock, which then covers what was deployed meanwhile.
  await keepServedFiles(services.db);
  await services.db.$transaction(async (tx) => {
    await lockProject(tx, project);
    await keepServedFiles(tx);
    await markUndeployed(tx, project.id, unused);
  });
}
