import { readFileSync } from "node:fs";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { SharedFileStore } from "@/lib/host/cluster/shared-files";
import { runOnce } from "@/lib/host/periodic-jobs";
import { certificate } from "@/test/support/certificate";
import { MIGRATIONS, startControlPlane } from "@/test/support/control-plane";
import { page } from "@/test/support/origin";
import { startPgBouncer } from "@/test/support/postgres";
import { scratchDatabase, scratchFolder } from "@/test/support/scratch";
import { startSilentProxy } from "@/test/support/silent-proxy";
import { isDatabaseLost } from "./client";
import { isServed } from "./is-served";
import { migrate, readMigrations } from "./migrate";
import { openPool, openPostgres } from "./open-postgres";

const onPostgres = describe.runIf(process.env.TEST_DATABASE === "postgres");
const QUICK = { silenceMs: 300 };

function open(url, options = {}) {
  const database = openPostgres(url, options);
  onTestFinished(database.close);
  return database;
}

async function migrated(url, options = {}) {
  const database = open(url, options);
  const migrations = await readMigrations(MIGRATIONS);
  await database.transact((sql) => migrate(sql, migrations));
  return database;
}

async function pooled(url, ...options) {
  const pooler = await startPgBouncer(url, ...options);
  onTestFinished(pooler.stop);
  return pooler.url;
}

/** Holds an advisory lock until what it returns is called. */
async function holdLock(url) {
  const client = new pg.Client(url);
  await client.connect();
  await client.query("SELECT pg_advisory_lock(1)");
  return () => client.end();
}

onPostgres.each([
  ["PostgreSQL", async (url) => url],
  ["PgBouncer", (url) => pooled(url)],
])("over a network that fails before %s", (_name, reach) => {
  async function start() {
    const direct = await scratchDatabase();
    const proxy = await startSilentProxy(await reach(direct));
    return { direct, proxy, ...open(proxy.url, QUICK) };
  }

  test("silent connections fail one call, give up their locks, and are all replaced", async () => {
    const { proxy, db } = await start();
    const lock = (tx) => tx.$executeRaw`SELECT pg_advisory_xact_lock(1)`;
    await Promise.all([1, 2, 3, 4, 5].map(() => db.$executeRaw`SELECT 1`));
    const cutOff = db.$transaction(async (tx) => {
      await lock(tx);
      proxy.silence();
      await tx.$executeRaw`SELECT 1`;
    });
    await expect(cutOff).rejects.toSatisfy(isDatabaseLost);
    await Promise.all([1, 2, 3, 4, 5].map(() => db.$transaction(lock)));
  });

  test("statements that the server is working on are left alone, however long they take", async () => {
    const { direct, proxy, db, transact } = await start();
    const release = await holdLock(direct);
    const long = Promise.all([
      db.$executeRaw`SELECT pg_advisory_xact_lock(1)`,
      transact((sql) => sql.exec("SELECT 1; SELECT pg_advisory_xact_lock(1)")).then(() => 1),
    ]);
    // Two are the statements', and each of the rest asks about them.
    await expect.poll(proxy.connections).toBeGreaterThan(4);
    await release();
    expect(await long).toEqual([1, 1]);
  });
});

onPostgres("on PostgreSQL", () => {
  test("a purge whose answer is lost is a success, and is live", async () => {
    const proxy = await startSilentProxy(await scratchDatabase());
    const database = await migrated(proxy.url, QUICK);
    const { ctx, project, origin, get } = await startControlPlane({ database });
    origin.reply("/", page("old"));
    await get("/");
    origin.reply("/", page("new"));
    proxy.silenceAfter('INSERT INTO "Purge"');
    const input = { project: project.id, mode: "delete", selector: "all" };
    const { value, pending } = await purgeCache(ctx, input);
    expect([pending, (await get("/")).body]).toEqual([[], "new"]);
    expect(await database.db.purge.findMany()).toMatchObject([{ id: value.id }]);
  });

  test("a statement fails in the end when new connections are silent too", async () => {
    const proxy = await startSilentProxy(await scratchDatabase());
    const { db } = await migrated(proxy.url, QUICK);
    await db.team.count();
    proxy.silence();
    proxy.isDown = true;
    await expect(db.team.count()).rejects.toSatisfy(isDatabaseLost);
    proxy.isDown = false;
    expect(await db.team.count()).toBe(0);
  });

  test("a server that is down counts as lost, and a statement that is wrong does not", async () => {
    const pooler = await startPgBouncer(await scratchDatabase());
    const { db } = open(pooler.url);
    await expect(db.team.count()).rejects.not.toSatisfy(isDatabaseLost);
    await pooler.stop();
    for (const call of [db.team.count(), db.$queryRaw`SELECT 1`, db.$executeRaw`SELECT 1`])
      await expect(call).rejects.toSatisfy(isDatabaseLost);
    await expect(db.$transaction(async () => {})).rejects.toSatisfy(isDatabaseLost);
  });

  test("the URL's options are used, and no stored time depends on their zone", async () => {
    const url = await scratchDatabase();
    const [east, west] = ["Asia/Tokyo", "America/Lima"].map(
      (zone) => `${url}?options=${encodeURIComponent(`-c timezone=${zone}`)}`,
    );
    const { db, transact } = await migrated(east);
    expect(await db.$queryRaw`SHOW timezone`).toEqual([{ TimeZone: "Asia/Tokyo" }]);
    const { rows } = await transact((sql) => sql.query("SHOW timezone"));
    expect(rows).toEqual([{ TimeZone: "UTC" }]);

    let turns = 0;
    for (const each of [open(west).db, db])
      await runOnce(each, "Job", 3_600_000, async () => void turns++);
    expect(turns).toBe(1);

    const pool = openPool(east);
    onTestFinished(() => pool.end());
    const store = new SharedFileStore(scratchFolder(), "files", pool);
    for (const content of ["once", "twice", "twice"]) await store.put([Buffer.from(content)]);
    await store.sweep(new Set(), 3_600_000);
    const { createdAt } = await db.user.create({
      data: { id: "u", name: "u", username: "u", email: "u@example.test" },
    });
    const claims = (await db.storedFile.findMany()).map(({ claimedAt }) => claimedAt);
    const times = [createdAt, (await db.jobTurn.findFirst()).begunAt, ...claims];
    const hoursOut = times.map((time) => Math.floor(Math.abs(Date.now() - time) / 3_600_000));
    expect(hoursOut).toEqual([0, 0, 0, 0]);
  });

  test("sslmode=require checks the certificate, and its error names both ways out", async () => {
    const { certFile, keyFile, pem } = certificate();
    const url = await pooled(
      await scratchDatabase(),
      { client_tls_sslmode: "require", client_tls_cert_file: "cert", client_tls_key_file: "key" },
      { cert: pem, key: readFileSync(keyFile) },
    );
    const use = (query) => open(`${url}?${query}`).transact(async () => "used");
    await expect(use("sslmode=require")).rejects.toThrow(
      /self.signed certificate.*sslrootcert=FILE.*sslmode=no-verify/,
    );
    expect(await use(`sslmode=require&sslrootcert=${certFile}`)).toBe("used");
    expect(await use("sslmode=no-verify")).toBe("used");
  });

  test("a statement that waits in PgBouncer's queue is left alone", async () => {
    const direct = await scratchDatabase();
    const proxy = await startSilentProxy(await pooled(direct, { default_pool_size: 1 }));
    const { db } = open(proxy.url, QUICK);
    const release = await holdLock(direct);
    const both = Promise.all([1, 2].map(() => db.$executeRaw`SELECT pg_advisory_xact_lock(1)`));
    await expect.poll(proxy.connections).toBeGreaterThan(3);
    await release();
    expect(await both).toEqual([1, 1]);
  });

  test("behind PgBouncer a database is served while a control plane beats, and no longer", async () => {
    const direct = await scratchDatabase();
    const url = await pooled(direct);
    const ask = () => Promise.all([direct, url].map((one) => open(one).transact(isServed)));
    const plane = openPostgres(url);
    const beat = () => plane.db.$executeRaw`SELECT 1`;
    await Promise.all([1, 2, 3].map(() => plane.db.$executeRaw`SELECT pg_sleep(0.05)`));
    const heartbeat = setInterval(() => beat().catch(() => {}), 200);
    expect(await ask().finally(() => clearInterval(heartbeat))).toEqual([true, true]);
    await plane.close();
    expect(await ask()).toEqual([false, false]);
  });
});
