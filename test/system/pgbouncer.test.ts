/** The built product with PgBouncer in transaction mode as its only way to PostgreSQL. */
import { join } from "node:path";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { callsTo } from "../support/api-calls";
import { selvedge, startInstance } from "../support/instance";
import { startPgBouncer } from "../support/postgres";
import { startRedis } from "../support/redis";
import { scratchDatabase, scratchFolder } from "../support/scratch";

test("two control planes migrate, share files and leave no lock, and their data is backed up and restored", async () => {
  const direct = await scratchDatabase();
  const [pooler, redis] = await Promise.all([startPgBouncer(direct), startRedis()]);
  const planes = [];
  const stopPlanes = () => Promise.all(planes.map((plane) => plane.stop()));
  onTestFinished(() => stopPlanes().then(() => Promise.all([pooler.stop(), redis.stop()])));
  const alone = { SELVEDGE_DATABASE_URL: pooler.url, SELVEDGE_SECRET: "s".repeat(32) };
  async function start(env) {
    const plane = await startInstance(scratchFolder(), [], env);
    planes.push(plane);
    return plane;
  }

  const env = { ...alone, SELVEDGE_REDIS_URL: redis.url };
  const [first, second] = await Promise.all([start(env), start(env)]);
  const { call, deploy } = callsTo(first.url);
  await call("POST", "/v1/projects", { name: "site" });
  const { hostname: host } = await deploy("site", { "index.html": "pooled" });
  expect((await second.get("/", { host })).body).toBe("pooled");
  const client = new pg.Client(direct);
  await client.connect();
  const locks = await client.query(`SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND state = 'idle' AND datname = current_database()`);
  await client.end();
  expect(locks.rows).toEqual([]);

  const [data, file] = [scratchFolder(), join(scratchFolder(), "backup.tar.gz")];
  const restore = () => selvedge(["restore", file, "--data", data, "--yes"], alone);
  expect(await selvedge(["backup", file, "--data", data], alone)).toMatchObject({ code: 0 });
  expect((await restore()).stderr).toContain("Stop every control plane first");
  await call("DELETE", "/v1/projects/site");
  await stopPlanes();
  expect(await restore()).toMatchObject({ code: 0 });
  const restored = await startInstance(data, [], alone);
  planes.push(restored);
  expect((await restored.get("/", { host })).body).toBe("pooled");
}, 120_000);
