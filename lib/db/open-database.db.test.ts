import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openLog, readHead } from "@/lib/changes/change-log";
import { MIGRATIONS, newDatabase } from "@/test/support/control-plane";
import { scratchFolder } from "@/test/support/scratch";
import { openPglite } from "./open-pglite";

function migrationsWith(...statements) {
  const folder = scratchFolder();
  cpSync(MIGRATIONS, folder, { recursive: true });
  for (const [index, sql] of statements.entries()) {
    mkdirSync(join(folder, `900${index}_later`));
    writeFileSync(join(folder, `900${index}_later/migration.sql`), sql);
  }
  return folder;
}

test("migrations apply once and all together, and an older version refuses the result", async () => {
  const open = await newDatabase();
  const first = await open();
  await openLog(first.db);
  const head = await readHead(first.db);
  await first.maintain();
  await first.close();

  const table = "CREATE TABLE later (id int)";
  await expect(open(migrationsWith(table, "NONSENSE"))).rejects.toThrow("NONSENSE");
  const newer = await open(migrationsWith(table));
  expect(await readHead(newer.db)).toEqual(head);
  await newer.close();
  await expect(open()).rejects.toThrow(/newer Selvedge.*9000_later/);
});

test.runIf(process.env.TEST_DATABASE === "postgres")(
  "servers that start together migrate in turn",
  async () => {
    const open = await newDatabase();
    const all = await Promise.all([open(), open(), open()]);
    await Promise.all(all.map(({ db }) => openLog(db)));
    expect(await all[0].db.changeCounter.count()).toBe(1);
    await Promise.all(all.map(({ close }) => close()));
  },
);

test.runIf(process.env.TEST_DATABASE === "pglite")(
  "the embedded database syncs each commit to disk",
  async () => {
    let syncs = 0;
    const { db, close } = await openPglite(join(scratchFolder(), "database"), MIGRATIONS, {
      sync: () => syncs++,
    });
    const before = syncs;
    for (const sequence of [1, 2, 3]) await db.change.create({ data: { sequence, payload: {} } });
    expect(syncs - before).toBeGreaterThanOrEqual(3);
    await close();
  },
);
