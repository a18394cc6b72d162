import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { create } from "tar";

/**
 * Packs a database with nothing in it. Unpacking one takes a first start far less time than making one.
 * @param {string} file
 */
export async function packEmptyDatabase(file) {
  const folder = mkdtempSync(join(tmpdir(), "selvedge-database-"));
  try {
    await (await PGlite.create(folder)).close();
    await create({ file, cwd: folder, gzip: { level: 1 }, portable: true }, ["."]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
