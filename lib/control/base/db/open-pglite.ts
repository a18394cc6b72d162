import { existsSync, fsyncSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { PGlite } from "@electric-sql/pglite";
import { freeBytes } from "@/lib/net/disk";
import { diskFull } from "@/lib/protocol/errors";
import { createClient, type OpenDatabase } from "./open-database";
import { pgliteAdapter } from "./pglite-adapter";
import { PgliteEngine } from "./pglite-engine";
import type { Sync } from "./pglite-internals";

const EMPTY_DATABASE_BYTES = 48 * 1024 * 1024;

/** Makes the database under another name, so that an interrupted first start leaves no half of one. */
async function initialise(folder: string, archive?: string): Promise<void> {
  const draft = `${folder}.new`;
  await rm(draft, { recursive: true, force: true });
  await mkdir(draft, { recursive: true });
  if (freeBytes(draft) < EMPTY_DATABASE_BYTES) throw diskFull();
  if (archive && existsSync(archive)) {
    const { extract } = await import("tar");
    // Unless it is strict, a file that cannot be written is only a warning.
    extract({ file: archive, cwd: draft, sync: true, preserveOwner: false, strict: true });
  } else {
    await (await PGlite.create(draft)).close();
  }
  await rename(draft, folder);
}

interface PgliteOptions {
  sync?: Sync;
  /** An empty database that the build has packed, which saves a first start several seconds. */
  emptyArchive?: string;
}

/** Opens the embedded database, and migrates nothing. PGlite takes no lock, so the caller must hold one on the folder. */
export async function openPglite(
  folder: string,
  { sync = fsyncSync, emptyArchive }: PgliteOptions = {},
): Promise<OpenDatabase> {
  if (!existsSync(folder)) await initialise(folder, emptyArchive);
  const engine = new PgliteEngine(folder, sync);
  const db = createClient(pgliteAdapter(engine));
  return {
    db,
    transact: (work) => engine.use((pglite) => pglite.transaction(work)),
    // PGlite is a single backend, with no autovacuum and no checkpointer.
    maintain: () =>
      engine.use(async (pglite) => {
        await pglite.exec("VACUUM ANALYZE");
        await pglite.exec("CHECKPOINT");
      }),
    async close() {
      await db.$disconnect();
      await engine.close();
    },
    reopen: () => engine.reopen(),
  };
}
