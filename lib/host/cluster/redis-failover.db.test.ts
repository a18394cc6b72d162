import { expect, test } from "vitest";
import { readHead } from "@/lib/control/base/changes/change-log";
import { startCluster } from "@/test/support/cluster";
import { freePort } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { startRedisPair } from "@/test/support/redis";

/** The connections to a server, less the one that asks and any replica's. */
async function connections(server) {
  const lines = (await server.call("CLIENT", "LIST")).trim().split("\n");
  return lines.filter((line) => !/flags=[SM]/.test(line)).length - 1;
}

/** Has a page deleted while no edge can be told, and expects that to go through once the address has moved. */
async function expectRecovery(fail) {
  const { ctx, db, nodes, origin, purge, redis } = await startCluster(["iad1"], {}, startRedisPair);
  const [edge] = nodes;
  origin.reply("/", page("old", ["t"]));
  await edge.get("/");
  origin.reply("/", page("new", ["t"]));
  const { sequence } = await readHead(db);
  const all = await connections(redis.old);

  await fail(redis.old);
  const purging = purge("delete", ["t"]);
  await expect.poll(async () => (await readHead(db)).sequence).toBe(sequence + 1);
  redis.move();
  await expect.poll(() => connections(redis.promoted)).toBe(all);
  await expect
    .poll(async () => {
      await ctx.edges.announceHead();
      return (await edge.get("/")).body;
    })
    .toBe("new");
  expect((await purging).pending).toEqual([]);
  await edge.cache().set("a", 1);
  expect(await edge.cache().get("a")).toBe(1);
}

const demote = async (server) => server.call("REPLICAOF", "127.0.0.1", await freePort());

test("after the primary is demoted, every connection moves and a pending purge goes through", () =>
  expectRecovery(demote));

test("so it does if the demoted server refuses reads too", () =>
  expectRecovery(async (server) => {
    await server.call("CONFIG", "SET", "replica-serve-stale-data", "no");
    await demote(server);
  }));

test("so it does if the demoted server refuses nothing", () =>
  expectRecovery(async (server) => {
    await server.call("CONFIG", "SET", "replica-read-only", "no");
    await demote(server);
  }));

test("a Runtime Cache entry is not served by a replica that missed its deletion", async () => {
  const { nodes, redis } = await startCluster(["iad1"], {}, startRedisPair);
  const { old, promoted } = redis;
  const cache = nodes[0].cache();
  await old.call("CONFIG", "SET", "repl-diskless-sync-delay", 0);
  await promoted.call("CONFIG", "SET", "repl-diskless-load", "swapdb");
  await promoted.call("REPLICAOF", "127.0.0.1", old.port);
  await expect.poll(() => promoted.call("INFO", "replication")).toContain("link_status:up");
  await cache.set("a", 1);
  await expect.poll(() => promoted.call("KEYS", "*:order")).toHaveLength(1);
  await promoted.call("REPLICAOF", "NO", "ONE");
  expect((await cache.call("DELETE", "a")).status).toBe(200);

  redis.move();
  await old.stop();
  await expect.poll(async () => (await cache.set("b", 2)).status).toBe(200);
  expect([await cache.get("a"), await cache.get("b")]).toEqual([404, 2]);
});

test("a node that is started on a replica says so", async () => {
  const { redis, addEdge } = await startCluster([]);
  await demote(redis);
  await expect(addEdge("iad1")).rejects.toThrow("It is a replica");
});
