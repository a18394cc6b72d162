import { existsSync, fsyncSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { PGlite } from "@electric-sql/pglite";
import { PrismaPGlite } from "pglite-prisma-adapter";
import { migrate } from "./migrate";
import { createClient, type OpenDatabase } from "./open-database";

interface NodeFileSystem {
  NODEFS: { stream_ops: { fsync?: (stream: { nfd?: number }) => number } };
}

/** PGlite starts with fsync off, and its file system lacks the call. This supplies both. */
async function startDurable(folder: string, sync: (descriptor: number) => void): Promise<PGlite> {
  const defaults = PGlite.defaultStartParams.filter((parameter) => parameter !== "-F");
  const startParams = [...defaults, "-c", "wal_sync_method=fsync", "-c", "timezone=UTC"];
  const pglite = await PGlite.create(folder, { startParams });
  (pglite.Module as unknown as NodeFileSystem).NODEFS.stream_ops.fsync = ({ nfd }) => {
    if (nfd !== undefined) sync(nfd);
    return 0;
  };
  return pglite;
}

/** Makes the database under another name, so that an interrupted first start leaves no half of one. */
async function initialise(folder: string, archive?: string): Promise<void> {
  const draft = `${folder}.new`;
  await rm(draft, { recursive: true, force: true });
  if (archive && existsSync(archive)) {
    await mkdir(draft, { recursive: true });
    (await import("tar")).extract({ file: archive, cwd: draft, sync: true, preserveOwner: false });
  } else {
    await (await PGlite.create(draft)).close();
  }
  await rename(draft, folder);
}

interface PgliteOptions {
  sync?: (descriptor: number) => void;
  /** An empty database that the build has packed, which saves a first start several seconds. */
  emptyArchive?: string;
}

/** Opens the embedded database. PGlite takes no lock, so the caller must hold one on the folder. */
export async function openPglite(
  folder: string,
  migrations: string,
  { sync = fsyncSync, emptyArchive }: PgliteOptions = {},
): Promise<OpenDatabase> {
  if (!existsSync(folder)) await initialise(folder, emptyArchive);
  const pglite = await startDurable(folder, sync);
  try {
    await migrate(pglite, migrations);
  } catch (error) {
    await pglite.close();
    throw error;
  }
  const db = createClient(new PrismaPGlite(pglite));
  return {
    db,
    // PGlite is a single backend, with no autovacuum and no checkpointer.
    async maintain() {
      await pglite.exec("VACUUM ANALYZE");
      await pglite.exec("CHECKPOINT");
    },
    async close() {
      await db.$disconnect();
      await pglite.close();
    },
  };
}
