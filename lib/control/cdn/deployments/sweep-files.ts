import type { Services } from "@/lib/control/base/context";

/** How long an upload waits for its deployment. */
const UNDEPLOYED_MS = 86_400_000;

/** A backup runs this too, on the schema of any version. */
export const USED_FILES = `SELECT hash FROM "Upload"
  UNION SELECT manifest FROM "Deployment" WHERE manifest IS NOT NULL
  UNION SELECT "redirectTable" FROM "Deployment" WHERE "redirectTable" IS NOT NULL`;

/** Removes the stored files that no deployment uses, and that none is about to. */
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
