import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { PGlite } from "@electric-sql/pglite";
import { buildSync } from "esbuild";
import { create } from "tar";
import { root } from "./run.mjs";

/** @returns {Promise<typeof import("../../lib/control/base/db/migrate")>} */
function importMigrate() {
  const { outputFiles } = buildSync({
    entryPoints: [`${root}lib/control/base/db/migrate.ts`],
    bundle: true,
    write: false,
    platform: "node",
    format: "esm",
  });
  return import(`data:text/javascript,${encodeURIComponent(outputFiles[0]?.text ?? "")}`);
}

/**
 * Packs a database with nothing in it, and beside `file` one that has every migration. Unpacking one takes a
 * first start far less time than making one.
 * @param {string} file
 */
export async function packEmptyDatabase(file) {
  // Optimising PGlite would take longer than this does.
  for (const flag of ["--no-wasm-tier-up", "--no-wasm-dynamic-tiering"]) setFlagsFromString(flag);
  const folder = mkdtempSync(join(tmpdir(), "selvedge-database-"));
  /** @type {(file: string, prepare: (database: PGlite) => Promise<void>) => Promise<void>} */
  const pack = async (file, prepare) => {
    const database = await PGlite.create(folder);
    await prepare(database);
    await database.close();
    await create({ file, cwd: folder, gzip: { level: 1 }, portable: true }, ["."]);
  };
  try {
    await pack(file, async (database) => {
      // They are two thirds of the files, and nothing makes another database from them.
      for (const name of ["template0", "template1"]) {
        await database.exec(`ALTER DATABASE ${name} IS_TEMPLATE false`);
        await database.exec(`DROP DATABASE ${name}`);
      }
    });
    const { migrate, readMigrations } = await importMigrate();
    const migrations = await readMigrations(`${root}prisma/migrations`);
    await pack(join(dirname(file), `database-${migrations.at(-1)?.name}.tgz`), (database) =>
      database.transaction((sql) => migrate(sql, migrations)),
    );
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
