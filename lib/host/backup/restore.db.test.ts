import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { readApplied } from "@/lib/control/base/db/migrate";
import { openPool } from "@/lib/control/base/db/open-postgres";
import { findRootKey, writeKeyFile } from "@/lib/control/base/keys";
import { FIXTURES, readTables } from "@/test/support/backups";
import { scratchFolder } from "@/test/support/scratch";
import { newStorage, restoreInto } from "@/test/support/storage";
import { SharedFileStore } from "../cluster/shared-files";
import { requireUsableFolder } from "../data/data-version";
import { withDatabase } from "../data/storage";
import { saveBackup } from "./save-backup";
import { upgrade } from "./upgrade";
import { streamBackup } from "./write-backup";

const { file: fixture } = FIXTURES.at(-1);
const LATER = { name: "9000_later", script: `ALTER TABLE "Team" RENAME "name" TO "title"` };

const keyOf = ({ dataFolder }) => findRootKey(dataFolder, undefined);
const run = (storage, script: string) =>
  withDatabase(storage, ({ transact }) => transact((sql) => sql.exec(script)));
const select = (storage, query: string) =>
  withDatabase(storage, ({ transact }) => transact(async (sql) => (await sql.query(query)).rows));

async function restored() {
  const storage = await newStorage();
  await restoreInto(storage, fixture);
  return storage;
}

function backUp(storage, through = (stream) => stream) {
  const file = join(scratchFolder(), "backup.tar.gz");
  return withDatabase(storage, async ({ transact }) => {
    await saveBackup(through(streamBackup({ ...storage, transact, key: keyOf(storage) })), file);
    return file;
  });
}

function start(storage, backsUp = true) {
  const options = { key: keyOf(storage), backsUp, log: { warn() {} } };
  return withDatabase(storage, ({ transact }) => upgrade(storage, { ...options, transact }));
}

test("the demo's provider is restored with the id by which it finds its integration", async () => {
  const [source, target] = [await restored(), await newStorage()];
  const files = { "demo-provider.json": "{}", "demo-provider.id": "oac_renamed" };
  for (const [name, text] of Object.entries(files))
    writeFileSync(join(source.dataFolder, name), text);
  await restoreInto(target, await backUp(source));
  for (const [name, text] of Object.entries(files))
    expect(readFileSync(join(target.dataFolder, name), "utf8")).toBe(text);
});

test("a restore gives back every row and file, in a new epoch, and keeps what it replaces", async () => {
  const source = await restored();
  await run(
    source,
    `UPDATE "Team" SET name = e'a\\n\\\\ "b" \\u2028 NULL' WHERE slug = 'main';
     UPDATE "Product" SET "metadataSchema" = '{"z": "\\u0000",  "a": 1.0}';
     UPDATE "Integration" SET "checkReport" = 'null', "metadataSchema" = NULL;
     UPDATE "ChangeCounter" SET "clockOffsetMs" = 9007199254740993`,
  );
  const file = await backUp(source);
  const target = await restored();
  await run(target, `UPDATE "Team" SET name = 'Replaced'`);
  const oldKey = writeKeyFile(target.dataFolder);
  await expect(restoreInto(target, file, () => Promise.reject(new Error("no")))).rejects.toThrow();
  expect(keyOf(target)).toEqual(oldKey);

  const [kept] = await restoreInto(target, file);
  const [before, after] = [await readTables(file), await readTables(await backUp(target))];
  expect(after.tables.ChangeCounter[0].epoch).not.toBe(before.tables.ChangeCounter[0].epoch);
  after.tables.ChangeCounter[0].epoch = before.tables.ChangeCounter[0].epoch;
  expect(after).toEqual(before);
  expect(keyOf(target)).toEqual(keyOf(source));

  await restoreInto(target, kept);
  expect(keyOf(target)).toEqual(oldKey);
  expect(await select(target, `SELECT DISTINCT name FROM "Team"`)).toEqual([{ name: "Replaced" }]);
});

test("restores in the same second each keep what they replace", async () => {
  const target = await restored();
  vi.setSystemTime("2026-01-01T00:00:00Z");
  onTestFinished(() => void vi.useRealTimers());
  const kept = [];
  for (const name of ["First", "Second"]) {
    await run(target, `UPDATE "Team" SET name = '${name}'`);
    kept.push(...(await restoreInto(target, fixture)));
  }
  const names = kept.map(async (file) => (await readTables(file)).tables.Team[0].name);
  expect(await Promise.all(names)).toEqual(["First", "Second"]);
});

test("a restore that fails part of the way changes nothing", async () => {
  const target = await restored();
  await run(target, `UPDATE "Team" SET name = 'Kept'`);
  rmSync(join(target.dataFolder, "files"), { recursive: true });
  const migrations = [...target.migrations, { name: "9000_later", script: "NONSENSE" }];
  await expect(restoreInto({ ...target, migrations }, fixture)).rejects.toThrow("NONSENSE");
  expect(await select(target, `SELECT DISTINCT name FROM "Team"`)).toEqual([{ name: "Kept" }]);
  expect(readdirSync(join(target.dataFolder, "files"))).toEqual([]);
  requireUsableFolder(target);
});

test("older data is backed up and then migrated, and the backup takes either version back", async () => {
  const old = await restored();
  const newer = { ...old, migrations: [...old.migrations, LATER] };
  const backup = join(old.dataFolder, "backups/before-9000_later.tar.gz");
  await start(old);
  writeFileSync(join(old.dataFolder, "backups"), "");
  await expect(start(newer)).rejects.toThrow("its backup failed");
  rmSync(join(old.dataFolder, "backups"));
  const broken = { ...old, migrations: [...old.migrations, { ...LATER, script: "NONSENSE" }] };
  await expect(start(broken, false)).rejects.toThrow("nothing was changed");
  expect(existsSync(backup)).toBe(false);

  await start(newer);
  const titles = `SELECT title FROM "Team" WHERE slug = 'main'`;
  expect(await select(newer, titles)).toEqual([{ title: "Équipe «main»" }]);
  await expect(start(old)).rejects.toThrow("newer Selvedge");
  await restoreInto(newer, backup);
  expect(await select(newer, titles)).toEqual([{ title: "Équipe «main»" }]);
  await restoreInto(old, backup);
  requireUsableFolder(old);
  expect(await withDatabase(old, ({ transact }) => transact(readApplied))).toEqual(
    old.migrations.map(({ name }) => name),
  );
});

test("a backup warns of files that are missing, and of a key that opens nothing", async () => {
  const storage = await restored();
  const [{ manifest }] = await select(
    storage,
    `SELECT max(manifest) AS manifest FROM "Deployment"`,
  );
  rmSync(join(storage.dataFolder, "files", manifest));
  writeKeyFile(storage.dataFolder);
  expect((await readTables(await backUp(storage))).warnings).toEqual([
    expect.stringContaining("key does not open"),
    expect.stringMatching(/missing from .*: 1\./),
  ]);
});

describe.runIf(process.env.TEST_DATABASE === "postgres")("on PostgreSQL", () => {
  test("a backup is of one moment, whatever commits while it is made", async () => {
    const storage = await restored();
    const file = await backUp(storage, async function* (stream) {
      yield (await stream.next()).value;
      await run(storage, `DELETE FROM "Variable"`);
      yield* stream;
    });
    expect((await readTables(file)).tables.Variable.length).toBeGreaterThan(0);
  });

  test("a cluster's files are saved though this folder lacks them", async () => {
    const storage = await restored();
    const pool = openPool(storage.databaseUrl);
    const content = Buffer.alloc(2_500_000, "parts");
    const hash = await new SharedFileStore(scratchFolder(), "files", pool).put([content]);
    await pool.end();
    const target = await newStorage();
    await restoreInto(target, await backUp(storage));
    expect(readFileSync(join(target.dataFolder, "files", hash)).equals(content)).toBe(true);
  });

  test("others' tables are left alone, and a database in use or another app's is refused", async () => {
    const storage = await restored();
    await run(storage, "CREATE TABLE notes AS SELECT 1 AS n");
    await restoreInto(storage, await backUp(storage));
    expect(await select(storage, "SELECT n FROM notes")).toEqual([{ n: 1 }]);

    await withDatabase(storage, async ({ db }) => {
      await db.team.count();
      await expect(restoreInto(storage, fixture)).rejects.toThrow("Stop every control plane");
    });
    await run(storage, "UPDATE _prisma_migrations SET migration_name = '2024_shop'");
    await expect(restoreInto(storage, fixture)).rejects.toThrow("belongs to another app");
  });
});
