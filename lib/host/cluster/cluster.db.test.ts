import { hash } from "node:crypto";
import { appendFileSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readHead } from "@/lib/control/base/changes/change-log";
import { COUNTER, commitChanges } from "@/lib/control/base/changes/commit-changes";
import {
  deleteRuntimeEntry,
  inspectRuntimeEntry,
  readRuntimeUsage,
} from "@/lib/control/cdn/apps/runtime-cache";
import { previewPurge } from "@/lib/control/cdn/cache/preview-purge";
import { listPurges } from "@/lib/control/cdn/cache/purge-history";
import { joinCluster, readRegions, removeNode } from "@/lib/control/cdn/edges/nodes";
import { updateProject } from "@/lib/control/cdn/projects/write-projects";
import { readTraffic } from "@/lib/control/cdn/traffic/read-traffic";
import { startCluster } from "@/test/support/cluster";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { send } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { runOnce } from "../periodic-jobs";

/** Resolves once the region's tier has so many keys, since an edge writes there after it has answered. */
async function tierHolds({ redis, names }, region, count) {
  await expect.poll(() => redis.call("KEYS", `${names.region(region)}copy:*`)).toHaveLength(count);
}

async function asOperator({ db, ctx }) {
  const team = await db.team.findFirstOrThrow({ orderBy: { createdAt: "asc" } });
  const data = { teamId: team.id, userId: ctx.actor.userId, role: "OWNER" };
  await db.member.createMany({ data, skipDuplicates: true });
  return team;
}

test("changes from two control planes at once reach every edge, and each is acknowledged", async () => {
  const { ctx, otherCtx, nodes, origin, purge } = await startCluster(["iad1", "iad1", "fra1"]);
  const tags = Array.from({ length: 20 }, (_, index) => `t${index}`);
  const read = () => Promise.all(nodes.flatMap((node) => tags.map((tag) => node.get(`/${tag}`))));
  for (const tag of tags) origin.reply(`/${tag}`, page("old", [tag]));
  await read();
  for (const tag of tags) origin.reply(`/${tag}`, page("new", [tag]));
  const purges = await Promise.all(
    tags.map((tag, index) => purge("delete", [tag], index % 2 ? ctx : otherCtx)),
  );
  for (const { value } of purges)
    expect(value.regions.map(({ region, status }) => `${region} ${status}`).sort()).toEqual([
      "fra1 acknowledged",
      "iad1 acknowledged",
    ]);
  expect(new Set((await read()).map(({ body }) => body))).toEqual(new Set(["new"]));
});

test("a region's edges share copies, which keep their age and their number", async () => {
  const cluster = await startCluster(["iad1", "iad1", "fra1"]);
  const { nodes, origin, purge, addEdge } = cluster;
  const [first, second, elsewhere] = nodes;
  origin.reply("/", (request) =>
    page(request.headers["x-lang"], ["t"], { vary: "x-lang", age: "20" }),
  );
  await first.get("/", { "x-lang": "de" });
  await tierHolds(cluster, "iad1", 2);
  const shared = await second.get("/", { "x-lang": "de" });
  expect(shared).toMatchObject({ cache: "HIT", detail: "shared-tier", body: "de" });
  expect(Number(shared.headers.age)).toBeGreaterThanOrEqual(20);
  expect(await second.get("/", { "x-lang": "fr" })).toMatchObject({ cache: "MISS", body: "fr" });
  expect((await elsewhere.get("/", { "x-lang": "de" })).cache).toBe("MISS");

  // An edge that joins later takes what has not been purged, and only that.
  origin.reply("/kept", page("kept", ["other"]));
  await first.get("/kept");
  await tierHolds(cluster, "iad1", 4);
  await purge("invalidate", ["t"]);
  const newcomer = await addEdge("iad1");
  expect((await newcomer.get("/kept")).detail).toBe("shared-tier");
  expect((await newcomer.get("/", { "x-lang": "de" })).cache).toBe("MISS");
});

test("a fetch that a purge overtook does not reach another edge through the shared tier", async () => {
  const { nodes, origin, purge } = await startCluster(["iad1", "iad1"]);
  origin.reply("/", page("old", ["t"]));
  const held = origin.hold("/");
  const slow = nodes[0].get("/");
  await held.requested;
  origin.reply("/", page("new", ["t"]));
  await purge("invalidate", ["t"]);
  held.release();
  expect((await slow).body).toBe("old");
  expect(await nodes[1].get("/")).toMatchObject({ cache: "MISS", body: "new" });
});

test("a renewal that a visitor's credentials begin leaves no personal page at the shield", async () => {
  const { ctx, project, nodes, origin, purge } = await startCluster(["iad1", "fra1"]);
  const [shield, near] = nodes;
  await updateProject(ctx, { project: project.id, shieldRegion: "iad1", cacheProfile: "standard" });
  origin.reply("/", ({ headers }) =>
    headers.authorization
      ? { body: "personal", headers: { "cache-control": "max-age=600" } }
      : page("public", ["t"]),
  );
  await near.get("/");
  await purge("invalidate", ["t"]);
  expect((await near.get("/", { authorization: "Bearer a" })).cache).toBe("STALE");
  await expect.poll(() => origin.count("/")).toBe(2);
  await expect.poll(async () => (await shield.get("/")).cache).toBe("HIT");
  expect((await shield.get("/")).body).toBe("public");
});

test("with a shield, a deletion and then a rush on every node cost the origin one fetch", async () => {
  const { ctx, project, nodes, origin, purge } = await startCluster([
    "iad1",
    "iad1",
    "fra1",
    "sin1",
  ]);
  await updateProject(ctx, { project: project.id, shieldRegion: "iad1" });
  const rush = () => Promise.all([...nodes, ...nodes, ...nodes].map((node) => node.get("/")));
  const big = (word) => word.repeat(100_000);
  for (const [index, word] of ["one", "two"].entries()) {
    origin.reply("/", page(big(word), ["t"], { "x-name": "é" }));
    await purge("delete", ["t"]);
    for (const { body, headers } of await rush())
      expect([body === big(word), headers["x-name"]]).toEqual([true, "é"]);
    expect(origin.count("/")).toBe(index + 1);
  }
  // Each edge's report is stored once, and a request to the shield is not a second visit.
  const { total } = await readTraffic(ctx, { project: project.id });
  expect(total).toMatchObject({ requests: 24, originFetches: 2 });

  let visitors = 0;
  origin.reply("/own", () => page(`${++visitors}`, [], { "set-cookie": `id=${visitors}` }));
  const own = await Promise.all(nodes.map((node) => node.get("/own")));
  expect(own.map(({ body }) => body).sort()).toEqual(["1", "2", "3", "4"]);
  origin.reply("/broken", (request) => void request.socket.destroy());
  expect((await nodes[2].get("/broken")).status).toBe(502);

  const unsigned = { method: "POST", headers: { "x-selvedge-node": "Node 00" }, body: "{}" };
  expect((await send(nodes[0].port, "/_selvedge/v1/shield", unsigned)).status).toBe(403);
  await Promise.all([nodes[0].stop(), nodes[1].stop()]);
  origin.reply("/later", page("direct"));
  expect((await nodes[2].get("/later")).body).toBe("direct");
  await expect(updateProject(ctx, { project: project.id, shieldRegion: "mars1" })).rejects.toThrow(
    "No edge serves that region",
  );
});

test("a region's edges share one Runtime Cache, and its figures count each thing once", async () => {
  const { ctx, otherCtx, project, nodes, purge } = await startCluster(["iad1", "iad1", "fra1"]);
  const [one, other, elsewhere] = nodes.map((node) => node.cache());
  await one.set("a", 1, { tags: "t", name: "first" });
  await other.set("b", 2, { tags: "t,u", ttl: "60" });
  await elsewhere.set("c", 3, { tags: "t" });
  expect([await other.get("a"), await one.get("a"), await elsewhere.get("a")]).toEqual([1, 1, 404]);

  const scope = { project: project.id, environment: "production" };
  const report = await readRuntimeUsage(otherCtx, scope);
  expect(report.regions).toHaveLength(2);
  const iad1 = report.regions.find(({ region }) => region === "iad1");
  expect(iad1).toMatchObject({
    hits: 2,
    misses: 0,
    writes: 2,
    entries: 2,
    projectBytes: iad1.bytes,
  });
  expect(report.tags.find(({ label }) => label === "t")).toMatchObject({ entries: 3, hits: 2 });
  expect(report.entries.map(({ key, hits }) => `${key}${hits}`).sort()).toEqual(["a2", "b0", "c0"]);
  const reach = await previewPurge(ctx, {
    ...scope,
    selector: "tags",
    mode: "delete",
    tags: ["t"],
  });
  expect(reach).toMatchObject({ matches: { entries: 3, bytes: 3 }, isComplete: true });
  const entry = { ...scope, region: "iad1", key: "a" };
  expect(await inspectRuntimeEntry(ctx, entry)).toMatchObject({
    value: "1",
    remainingSeconds: null,
  });

  await deleteRuntimeEntry(ctx, entry);
  expect([await one.get("a"), await other.get("b")]).toEqual([404, 2]);
  await purge("invalidate", ["u"]);
  expect([await one.get("b"), await other.get("b"), await elsewhere.get("c")]).toEqual([
    404, 404, 3,
  ]);

  // The call goes to one control plane alone, and so makes one purge.
  await one.expire("t");
  await expect.poll(() => elsewhere.get("c")).toBe(404);
  expect((await listPurges(ctx, { project: project.id })).items).toHaveLength(2);

  // Development has no log, so Redis alone carries this.
  const [mine, yours] = nodes.map((node) => node.cache("development"));
  await mine.set("d", 4, { tags: "t" });
  await yours.expire("t");
  expect(await mine.get("d")).toBe(404);
  await mine.set("d", 5, { tags: "t" });
  expect(await yours.get("d")).toBe(5);
});

test("the shared Runtime Cache evicts the least recently used, and is a miss while Redis is down", async () => {
  const { ctx, project, nodes, redis } = await startCluster(["iad1", "iad1"], {
    runtimeCacheBytes: 5000,
  });
  const [one, other] = nodes.map((node) => node.cache());
  const value = "x".repeat(1000);
  for (const key of ["a", "b", "c"]) await one.set(key, value);
  await other.get("a");
  await other.set("d", value);
  expect(await Promise.all(["a", "b", "c", "d"].map(one.get))).toEqual([value, 404, value, value]);
  const { total } = await readRuntimeUsage(ctx, { project: project.id, environment: "production" });
  expect(total).toMatchObject({ entries: 3, evictions: 1 });
  await redis.stop();
  expect([await one.get("a"), (await one.set("a", 1)).status]).toEqual([404, 503]);
});

test("an edge fetches files as it needs them, and starts from its disk with nobody to ask", async () => {
  const cluster = await startCluster(["iad1"]);
  const [edge] = cluster.nodes;
  const preview = await deploy(cluster, {
    files: { "index.html": "preview" },
    environment: "preview",
  });
  expect((await edge.get("/", { host: preview.hostname })).body).toBe("preview");
  await deploy(cluster, { files: { "index.html": "home", "unread.txt": "copied" } });
  await expect
    .poll(() => readdirSync(join(edge.dataFolder, "files")))
    .toContain(hash("sha256", "copied"));
  const { port } = cluster.files.address();
  expect((await send(port, `/api/selvedge/cluster/files/files/${"0".repeat(64)}`)).status).toBe(
    403,
  );

  await edge.stop();
  await cluster.redis.stop();
  cluster.files.close();
  const journal = readdirSync(edge.dataFolder).find((name) => name.endsWith(".journal"));
  appendFileSync(join(edge.dataFolder, journal), '{"sequence":');
  const again = await cluster.addEdge("iad1", edge);
  expect((await again.get("/unread.txt")).body).toBe("copied");
  expect(await again.get("/unread.txt")).toMatchObject({ cache: "STALE", detail: "unconfirmed" });
});

test("a checkpoint shortens an edge's journal, keeps its cache, and is enough to start from", async () => {
  const cluster = await startCluster(["iad1"]);
  const { ctx, nodes, origin, purge, redis, names } = cluster;
  const [edge] = nodes;
  for (const tag of ["kept", "purged"]) {
    origin.reply(`/${tag}`, page("old", [tag]));
    await edge.get(`/${tag}`);
    origin.reply(`/${tag}`, page("new", [tag]));
  }
  await tierHolds(cluster, "iad1", 2);
  await purge("delete", ["purged"]);
  const journal = join(edge.dataFolder, `${ctx.cluster.id}.journal`);
  const lines = () => readFileSync(journal, "utf8").trim().split("\n").length;
  expect(lines()).toBe(2);

  await redis.call("LPUSH", names.work, JSON.stringify({ kind: "checkpoint", from: edge.id }));
  await expect.poll(lines).toBe(1);
  expect(await edge.get("/kept")).toMatchObject({ cache: "HIT", detail: undefined });

  await edge.stop();
  const again = await cluster.addEdge("iad1", edge);
  expect(await again.get("/kept")).toMatchObject({ detail: "shared-tier", body: "old" });
  expect((await again.get("/purged")).body).toBe("new");
  expect((await purge("delete", ["kept"])).value.regions).toMatchObject([
    { status: "acknowledged" },
  ]);
});

test("an edge that is down keeps its region pending, until an operator removes it", async () => {
  const cluster = await startCluster(["iad1", "fra1"]);
  const { ctx, db, nodes, project, purge, newUser, newMember } = cluster;
  const team = await asOperator(cluster);
  const then = new Date(Date.now() - 60_000);
  const lost = {
    id: "edge_lost",
    role: "edge",
    name: "n",
    url: "http://127.0.0.1:1",
    version: "0",
  };
  await db.clusterNode.create({
    data: { ...lost, regions: ["fra1"], startedAt: then, heardAt: then },
  });
  ctx.edges.bus.connectedAtMs = +then;

  expect((await purge("delete", ["t"])).pending).toEqual(["fra1"]);
  const statuses = async () => {
    const [{ regions }] = (await listPurges(ctx, { project: project.id })).items;
    return regions.map(({ region, status }) => `${region} ${status}`).sort();
  };
  expect(await statuses()).toEqual(["fra1 pending", "iad1 acknowledged"]);
  const { edges } = await readRegions(ctx, { team: team.id });
  expect(edges.map(({ health, lag }) => `${health} ${lag}`).sort()).toEqual([
    "down null",
    "healthy 0",
    "healthy 0",
  ]);

  const node = { node: lost.id };
  const joining = { name: "n", region: "fra1" };
  const narrowed = (...permissions) => ({
    ...ctx,
    actor: { ...ctx.actor, narrowing: { permissions } },
  });
  const as = ({ actor }) => ({ ...ctx, actor });
  const outsider = as(await newUser("Outsider"));
  const data = {
    id: `team_${outsider.actor.userId}`,
    name: "Own",
    creatorId: outsider.actor.userId,
  };
  await db.team.create({
    data: {
      ...data,
      slug: data.id,
      members: { create: { userId: data.creatorId, role: "OWNER" } },
    },
  });
  for (const caller of [outsider, as(await newMember("MEMBER")), narrowed("purge:production")]) {
    await expect(joinCluster(caller, joining)).rejects.toMatchObject({ code: "forbidden" });
    await expect(removeNode(caller, node)).rejects.toMatchObject({ code: "forbidden" });
  }
  expect((await readRegions(outsider, {})).edges.map(({ url }) => url)).toEqual([null, null, null]);
  expect((await joinCluster(narrowed("edge:join"), joining)).clusterId).toBe(ctx.cluster.id);
  await expect(removeNode(ctx, { node: nodes[0].id })).rejects.toThrow("That edge is running");
  await removeNode(ctx, node);
  expect((await purge("delete", ["t"])).pending).toEqual([]);
});

test("a change that was never sent comes with the heartbeat, and a database that goes back drops every cache", async () => {
  const { ctx, db, nodes, origin, project } = await startCluster(["iad1"]);
  const [edge] = nodes;
  origin.reply("/", page("old", ["t"]));
  await edge.get("/");
  origin.reply("/", page("new", ["t"]));
  const purge = {
    projectId: project.id,
    environment: null,
    layers: ["cdn"],
    selector: "all",
    values: [],
    deleteAtMs: 0,
  };
  const dying = { ...ctx, edges: { publish: async () => [] } };
  await commitChanges(dying, (_tx, append) => append({ kind: "purge", purge }));
  expect((await edge.get("/")).body).toBe("old");
  await ctx.edges.announceHead();
  const { epoch, sequence } = await readHead(db);
  await expect.poll(() => ctx.edges.hasApplied("iad1", sequence)).toBe(true);
  expect((await edge.get("/")).body).toBe("new");

  origin.reply("/", page("restored"));
  await db.change.delete({ where: { sequence } });
  await db.changeCounter.update({ where: COUNTER, data: { sequence: sequence - 1 } });
  await ctx.edges.announceHead();
  expect((await readHead(db)).epoch).not.toBe(epoch);
  await expect.poll(async () => (await edge.get("/")).body).toBe("restored");
});

test("of the control planes that come to a job's turn, one takes it", async () => {
  const { db, project } = await startControlPlane();
  let runs = 0;
  const turn = () => runOnce(db, project.id, 60_000, async () => void runs++);
  await Promise.all([turn(), turn(), turn(), turn()]);
  expect(runs).toBe(1);
  await db.jobTurn.update({
    where: { name: project.id },
    data: { begunAt: new Date(Date.now() - 60_000) },
  });
  await Promise.all([turn(), turn()]);
  expect(runs).toBe(2);
});
