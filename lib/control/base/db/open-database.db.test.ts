import { cpSync, fstatSync, mkdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { expect, test, vi } from "vitest";
import { isDiskFull } from "@/lib/protocol/errors";
import { MIGRATIONS, newDatabase, startControlPlane } from "@/test/support/control-plane";
import { scratchFolder } from "@/test/support/scratch";
import { smallDisk } from "@/test/support/small-disk";
import { openLog, readHead } from "../changes/change-log";
import { openPglite } from "./open-pglite";

const onPostgres = test.runIf(process.env.TEST_DATABASE === "postgres");
const onPglite = test.runIf(process.env.TEST_DATABASE === "pglite");
const newFolder = () => join(scratchFolder(), "database");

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

test("a transaction whose commit fails is reported as failed", async () => {
  const { db } = await startControlPlane();
  const commit = db.$transaction(async (tx) => {
    await tx.$executeRaw`CREATE TABLE twins (n int UNIQUE DEFERRABLE INITIALLY DEFERRED)`;
    await tx.$executeRaw`INSERT INTO twins VALUES (1), (1)`;
  });
  await expect(commit).rejects.toThrow(/unique/i);
});

onPostgres("a transaction's connection is given one query at a time", async () => {
  const { db } = await startControlPlane();
  const send = pg.Client.prototype.query;
  let [running, most] = [0, 0];
  await db.$transaction(async (tx) => {
    using _ = vi.spyOn(pg.Client.prototype, "query").mockImplementation(function (...input) {
      if (typeof input.at(-1) === "function") return send.apply(this, input);
      most = Math.max(most, ++running);
      return send.apply(this, input).finally(() => running--);
    });
    await tx.project.findMany({ include: { domains: true, variables: true, team: true } });
  });
  expect(most).toBe(1);
});

onPostgres("servers that start together migrate in turn", async () => {
  const open = await newDatabase();
  const all = await Promise.all([open(), open(), open()]);
  await Promise.all(all.map(({ db }) => openLog(db)));
  expect(await all[0].db.changeCounter.count()).toBe(1);
  await Promise.all(all.map(({ close }) => close()));
});

onPglite(
  "the embedded database syncs each commit to disk, in the format of the first release",
  async () => {
    let syncs = 0;
    const { db, close } = await openPglite(newFolder(), { sync: () => syncs++ });
    await db.$executeRaw`CREATE TABLE numbers (n int)`;
    const before = syncs;
    for (const n of [1, 2, 3]) await db.$executeRaw`INSERT INTO numbers VALUES (${n})`;
    expect(syncs - before).toBeGreaterThanOrEqual(3);
    // A PGlite with another format needs a way to open the folders that this one wrote.
    const format = await db.$queryRaw`SELECT catalog_version_no FROM pg_control_system()`;
    expect(format).toEqual([{ catalog_version_no: 202610061 }]);
    await close();
  },
);

onPglite(
  "the embedded database syncs what it recovers from a crash, and gives the event loop a turn between statements",
  async () => {
    const [folder, crashed] = [newFolder(), newFolder()];
    const first = await openPglite(folder, { sync() {} });
    await first.db.$executeRaw`CREATE TABLE numbers AS SELECT 1 AS n`;
    cpSync(folder, crashed, { recursive: true });
    await first.close();

    const synced = [];
    const { db, close } = await openPglite(crashed, {
      sync: (descriptor) => synced.push(fstatSync(descriptor).ino),
    });
    const [{ path }] = await db.$queryRaw`SELECT pg_relation_filepath('numbers') AS path`;
    expect(synced).toContain(statSync(join(crashed, path)).ino);

    let turn = 0;
    let ticker = setImmediate(function tick() {
      turn++;
      ticker = setImmediate(tick);
    });
    const turnOf = (client) => client.$executeRaw`SELECT 1`.then(() => turn);
    const queued = await Promise.all([db, db, db].map(turnOf));
    const inTransaction = await db.$transaction(async (tx) => [await turnOf(tx), await turnOf(tx)]);
    clearImmediate(ticker);
    expect(new Set([...queued, ...inTransaction]).size).toBe(5);
    await close();
  },
);

onPglite(
  "the embedded database halts when its log cannot grow, and goes on once there is room",
  async (context) => {
    const disk = smallDisk(context, 110);
    const { db, close } = await openPglite(join(disk.folder, "database"));
    const read = () => db.$queryRaw`SELECT n FROM numbers`;
    await db.$executeRaw`CREATE TABLE numbers AS SELECT 1 AS n`;

    disk.fill();
    // The commit's own record is the first that needs a new file of the log.
    const commit = db.$transaction(async (tx) => {
      await tx.$executeRaw`UPDATE numbers SET n = 2`;
      await tx.$executeRaw`SELECT pg_switch_wal()`;
    });
    await expect(commit).rejects.toSatisfy(isDiskFull);
    await expect(read()).rejects.toSatisfy(isDiskFull);
    await expect(db.$transaction(async () => {})).rejects.toSatisfy(isDiskFull);

    disk.free();
    expect(await Promise.all([read(), read()])).toEqual([[{ n: 1 }], [{ n: 1 }]]);
    await db.$transaction((tx) => tx.$executeRaw`UPDATE numbers SET n = 3`);
    expect(await read()).toEqual([{ n: 3 }]);
    await close();
  },
);
