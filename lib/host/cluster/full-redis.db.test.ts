import { describe, expect, onTestFinished, test } from "vitest";
import { readRuntimeUsage } from "@/lib/control/cdn/apps/runtime-cache";
import { createProject } from "@/lib/control/cdn/projects/write-projects";
import { readTraffic } from "@/lib/control/cdn/traffic/read-traffic";
import { startCluster } from "@/test/support/cluster";
import { page } from "@/test/support/origin";
import { EdgeBus } from "../workers/edge-bus";

const MAX_MEMORY = 6 * 1024 * 1024;
const BULK = "x".repeat(100_000);
/** So many of `BULK` are more than Redis can hold. */
const FLOOD = Array.from({ length: 70 }, (_, index) => `bulk${index}`);

async function startLimited(policy) {
  const cluster = await startCluster(["iad1"], { runtimeCacheBytes: 10 * MAX_MEMORY });
  await cluster.redis.call("CONFIG", "SET", "maxmemory", MAX_MEMORY, "maxmemory-policy", policy);
  return cluster;
}

async function info(redis, section, name) {
  return Number((await redis.call("INFO", section)).match(`\n${name}:(\\d+)`)[1]);
}

/** A deletion reaches the edge, and is acknowledged. */
async function expectDeletion({ nodes: [edge], origin, purge }) {
  origin.reply("/", page("old", ["t"]));
  await edge.get("/");
  origin.reply("/", page("new", ["t"]));
  const purging = purge("delete", ["t"]);
  await expect.poll(async () => (await edge.get("/")).body).toBe("new");
  expect((await purging).pending).toEqual([]);
}

test.each(["noeviction", "volatile-lru", "allkeys-random"])(
  "with %s, cached data makes way for newer, and leaves room for changes",
  async (policy) => {
    const cluster = await startLimited(policy);
    const { nodes, origin, redis, names } = cluster;
    const [edge] = nodes;
    const cache = edge.cache();
    const copies = () => redis.call("KEYS", `${names.region("iad1")}copy:*`);
    for (const name of FLOOD) {
      origin.reply(`/${name}`, page(BULK));
      await edge.get(`/${name}`);
    }
    await expectDeletion(cluster);
    expect((await copies()).length).toBeGreaterThan(10);

    for (const name of FLOOD) expect((await cache.set(name, BULK)).status).toBe(200);
    expect((await copies()).length).toBeLessThan(3);
    expect([await cache.get(FLOOD[0]), (await cache.get(FLOOD.at(-10))) === BULK]).toEqual([
      404,
      true,
    ]);
    await expectDeletion(cluster);
    expect(await info(redis, "memory", "used_memory")).toBeLessThan(MAX_MEMORY * 0.8);
    expect(await info(redis, "stats", "evicted_keys")).toBe(0);
  },
);

test("a project that fills Redis takes nothing from a smaller Runtime Cache, and gives way to it", async () => {
  const { ctx, nodes } = await startLimited("noeviction");
  const other = (await createProject(ctx, { name: "other" })).value;
  const [large, small] = [nodes[0].cache(), nodes[0].cache("production", other.id)];
  const few = FLOOD.slice(0, 6);
  await small.set("first", BULK);
  for (const name of FLOOD) await large.set(name, BULK);
  for (const name of few) await small.set(name, BULK);
  for (const name of ["first", ...few]) expect((await small.get(name)) === BULK, name).toBe(true);
});

describe.each(["noeviction", "volatile-ttl"])("with %s, and full of other data", (policy) => {
  async function startFilled(prepare = async () => {}) {
    const cluster = await startLimited(policy);
    await prepare(cluster);
    const { redis } = cluster;
    await redis.call("SETRANGE", "filler", MAX_MEMORY, "x");
    await expect(redis.call("SET", "more", "x")).rejects.toThrow("OOM");
    return cluster;
  }

  test("changes and reports get through, and an edge can join", async () => {
    const cluster = await startFilled();
    const { ctx, project, addEdge, origin } = cluster;
    await expectDeletion(cluster);
    origin.reply("/later", page("later"));
    expect((await (await addEdge("fra1")).get("/later")).body).toBe("later");
    expect((await readTraffic(ctx, { project: project.id })).total.requests).toBeGreaterThan(2);
    const usage = await readRuntimeUsage(ctx, { project: project.id, environment: "production" });
    expect(usage.regions).toHaveLength(2);
  });

  test("an item that is expired, deleted or not replaced stays gone when there is room again", async () => {
    const keys = ["kept", "expired", "deleted", "replaced"];
    const { nodes, redis } = await startFilled(async ({ nodes }) => {
      for (const key of keys) await nodes[0].cache("development").set(key, key, { tags: key });
    });
    const cache = nodes[0].cache("development");
    expect((await cache.expire("expired")).status).toBe(200);
    expect((await cache.call("DELETE", "deleted")).status).toBe(200);
    expect(await Promise.all(keys.map(cache.get))).toEqual(["kept", 404, 404, "replaced"]);
    const refused = await cache.set("replaced", BULK);
    expect([refused.status, refused.body]).toEqual([503, expect.stringContaining("is full")]);
    await redis.call("DEL", "filler");
    expect(await Promise.all(keys.slice(1).map(cache.get))).toEqual([404, 404, 404]);
  });
});

test.each(["items", "order"])(
  "an expired item stays gone when Redis has evicted its partition's %s",
  async (part) => {
    const { nodes, redis } = await startCluster(["iad1"]);
    const cache = nodes[0].cache("development");
    await cache.set("a", 1, { tags: "t" });
    expect(await redis.call("DEL", ...(await redis.call("KEYS", `*:${part}`)))).toBe(1);
    await cache.expire("t");
    await cache.set("b", 2);
    expect([await cache.get("a"), await cache.get("b")]).toEqual([404, 2]);
  },
);

test("reports that no control plane takes do not pile up in a Redis that is nearly full", async () => {
  const { ctx, otherCtx, redis, names } = await startLimited("noeviction");
  await Promise.all([ctx, otherCtx].map(({ edges }) => edges.bus.stop()));
  const bus = new EdgeBus(redis.url, names, "edge_reporting", ctx.log);
  onTestFinished(() => bus.stop());
  await bus.ready();
  for (const id of FLOOD.keys()) {
    const message = { type: "call", id, kind: "traffic", request: { logs: [BULK] } };
    await bus.send({ kind: "message", message });
  }
  expect(await redis.call("LLEN", names.work)).toBeGreaterThan(10);
  expect(await redis.call("SET", "more", "x")).toBe("OK");
});
