import { once } from "node:events";
import http from "node:http";
import { expect, test } from "vitest";
import { appCredential } from "@/lib/net/credentials";
import { page } from "../support/origin";
import { cacheClient } from "../support/runtime-cache";
import { EDGE_OPTIONS, PROJECT, startSite } from "../support/site";

const MB = 1024 * 1024;

function credential(environment = "production", projectId = PROJECT.id) {
  return appCredential(EDGE_OPTIONS.sealingKey, { projectId, environment }, 0);
}

async function start(options = {}) {
  const site = await startSite(options);
  return { site, cache: cacheClient(site.port, credential()) };
}

test("a hit has the stored bytes, its state, its age and its tags", async () => {
  const { site, cache } = await start();
  expect((await cache.set("shop/a$b", { é: 0 }, { tags: "x,y" })).status).toBe(200);
  site.advance(7);
  expect(await cache.call("GET", "shop/a$b")).toMatchObject({
    status: 200,
    body: '{"é":0}',
    headers: { "x-vercel-cache-state": "fresh", age: "7", "x-vercel-cache-tags": "x,y" },
  });
  await cache.set("nothing", undefined);
  expect(await cache.get("nothing")).toBe(null);
  for (const _time of [1, 2]) expect((await cache.call("DELETE", "shop/a$b")).status).toBe(200);
  expect(await cache.get("shop/a$b")).toBe(404);
});

test("an entry lasts for its lifetime, or for ever without one, and across deployments", async () => {
  const { site, cache } = await start();
  await cache.set("brief", 1, { ttl: 10 });
  await cache.set("lasting", "kept");
  site.deploy({});
  site.advance(9);
  expect(await cache.get("brief")).toBe(1);
  site.advance(1);
  expect(await cache.get("brief")).toBe(404);
  site.advance(2 * 365 * 86_400);
  expect(await cache.get("lasting")).toBe("kept");
});

test("a result of 'use cache: remote' outlasts an invalidation, but no deletion or expired tag", async () => {
  const { site, cache } = await start();
  const purge = (tag, deleteAtMs) => site.purge({ layers: ["runtime"], values: [tag], deleteAtMs });
  const tags = ["kept", "deleted", "expired"];
  for (const tag of tags) await cache.set(tag, "old", { tags: tag, name: "use cache: remote" });
  await cache.set("own", "old", { tags: "kept" });
  purge("deleted", Number.MAX_SAFE_INTEGER);
  purge("*", null);
  await cache.expire("expired");
  expect(await Promise.all([...tags, "own"].map(cache.get))).toEqual(["old", 404, 404, 404]);
});

test("a credential opens one project and environment, and a region has its own entries", async () => {
  const { site, cache } = await start();
  site.change({ kind: "project", project: { ...PROJECT, id: "prj_2", hostnames: [] } });
  await cache.set("key", "secret");
  const read = (given, region) => cacheClient(site.port, given, region).get("key");
  expect(await read(credential())).toBe("secret");
  expect(await read(credential(), "fra1")).toBe(404);
  expect(await read(credential(), "mars1")).toBe(400);
  expect(await read(credential("preview"))).toBe(404);
  expect(await read(credential("production", "prj_2"))).toBe(404);
  expect(await read(credential("preview").replace("preview", "production"))).toBe(403);
  expect(await read(credential("production", "prj_2").replace("prj_2", "prj_1"))).toBe(403);
  expect(await read("")).toBe(403);
});

test("the least recently used entry makes room, and only within its own project", async () => {
  const { site, cache } = await start({ runtimeCacheBytes: MB });
  site.change({ kind: "project", project: { ...PROJECT, id: "prj_2", hostnames: [] } });
  const other = cacheClient(site.port, credential("production", "prj_2"));
  const large = "x".repeat(0.4 * MB);
  await other.set("theirs", large);
  await cache.set("first", large);
  await cache.set("second", large);
  await cache.get("first");
  await cache.set("third", large);
  const found = await Promise.all(["first", "second", "third"].map(cache.get));
  expect(found.map((value) => value === large)).toEqual([true, false, true]);
  expect(await other.get("theirs")).toBe(large);
});

test.each([
  ["a value over 2 MiB", "x".repeat(2 * MB), {}, 413],
  ["129 tags", 1, { tags: Array.from({ length: 129 }, (_, index) => index).join() }, 400],
  ["a tag of 257 characters", 1, { tags: "t".repeat(257) }, 400],
  ["a lifetime that is no whole number", 1, { ttl: "1.5" }, 400],
  ["a lifetime of 0", 1, { ttl: 0 }, 200],
])("writing %s stores nothing, and removes the old value", async (_, value, options, status) => {
  const { cache } = await start();
  await cache.set("key", "old");
  expect((await cache.set("key", value, options)).status).toBe(status);
  expect(await cache.get("key")).toBe(404);
});

test("expiring a tag reads the list as the client sends it, with nothing encoded", async () => {
  const { cache } = await start();
  const tags = ["a&b=c", "c++", "two words", "a", "c"];
  for (const [index, tag] of tags.entries()) await cache.set(`k${index}`, tag, { tags: tag });
  expect((await cache.expire("a&b=c,c++,two%20words")).status).toBe(200);
  const found = await Promise.all(tags.map((_, index) => cache.get(`k${index}`)));
  expect(found).toEqual([404, 404, 404, "a", "c"]);
  expect((await cache.expire("")).status).toBe(400);
});

test("a write that began before a purge of its tag does not outlive it", async () => {
  const { site, cache } = await start();
  const write = http.request({
    port: site.port,
    method: "POST",
    path: "/_selvedge/v1/suspense-cache/key",
    headers: { authorization: `Bearer ${credential()}`, "x-vercel-cache-tags": "t" },
  });
  await site.rush(1, () => write.write('"ol'));
  site.purge({ layers: ["runtime"], values: ["t"] });
  await once(write.end('d"'), "response");
  expect(await cache.get("key")).toBe(404);
  await cache.set("key", "new", { tags: "t" });
  expect(await cache.get("key")).toBe("new");
});

test("a page that an app says is older than a purge is fetched again, and never kept as fresh", async () => {
  const { site } = await start();
  site.purge({ layers: ["data"], values: ["t"] });
  const reached = (body, sequence) =>
    page(body, [], { "x-selvedge-position": `prj_1:first:${sequence}` });
  site.origin.reply("/", () =>
    site.origin.count("/") < 2 ? reached("old", 0) : reached("new", 1),
  );
  const response = await site.get("/");
  expect(response.body).toBe("new");
  expect(response.headers["x-selvedge-position"]).toBeUndefined();
  expect(site.origin.requests("/")[0].headers["x-selvedge-position"]).toBe("prj_1:first:1");

  site.origin.reply("/stuck", reached("old", 0));
  await site.get("/stuck");
  expect((await site.get("/stuck")).cache).toBe("STALE");
});
