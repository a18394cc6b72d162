import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { send } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { cacheClient } from "@/test/support/runtime-cache";
import { purgeCache } from "../cache/purge-cache";
import { listPurges } from "../cache/purge-history";
import { readDataPurges } from "./answer-call";
import { pullEnvironment, withdrawCredentials } from "./app-environment";
import { deleteRuntimeEntry, inspectRuntimeEntry, readRuntimeUsage } from "./runtime-cache";

async function start() {
  const plane = await startControlPlane();
  const scope = { project: plane.project.name };
  async function app(environment = "production", region = "iad1") {
    const { env } = await pullEnvironment(plane.ctx, { ...scope, environment });
    const credential = env.SELVEDGE_APP_TOKEN;
    return {
      ...cacheClient(plane.edgePort, credential, region),
      purge: (purge) =>
        send(plane.edgePort, "/_selvedge/v1/purge", {
          method: "POST",
          headers: { authorization: `Bearer ${credential}` },
          body: JSON.stringify({ mode: "delete", selector: "tags", tags: ["t"], ...purge }),
        }),
    };
  }
  plane.origin.reply("/", page("v1", ["t"]));
  await plane.get("/");
  const purge = (input) =>
    purgeCache(plane.ctx, { ...scope, mode: "delete", selector: "tags", tags: ["t"], ...input });
  return { ...plane, scope, app, purge };
}

test.each([
  [{}, false, false],
  [{ mode: "invalidate" }, false, false],
  [{ layers: ["cdn"] }, false, true],
  [{ layers: ["runtime"] }, true, false],
  [{ target: "preview" }, true, true],
  [{ tags: ["other"] }, true, true],
])("the purge %o leaves the page: %s, and the entry: %s", async (input, pageStays, entryStays) => {
  const { app, purge, get } = await start();
  const cache = await app("production", "sin1");
  await cache.set("key", "value", { tags: "t" });
  await purge(input);
  expect((await get("/")).cache === "HIT").toBe(pageStays);
  expect((await cache.get("key")) === "value").toBe(entryStays);
});

test("an expired tag reaches every region of its environment, and no other layer", async () => {
  const { app, get, ctx, scope } = await start();
  const caches = [await app(), await app("production", "fra1"), await app("preview")];
  for (const cache of caches) await cache.set("key", "old", { tags: "t" });
  await caches[0].expire("t");
  await caches[0].set("next", "new", { tags: "t" });
  await expect
    .poll(async () => (await listPurges(ctx, scope)).items)
    .toMatchObject([{ layers: ["runtime"], environment: "production", actor: { via: "app" } }]);
  expect(await Promise.all(caches.map((cache) => cache.get("key")))).toEqual([404, 404, "old"]);
  expect(await caches[0].get("next")).toBe("new");
  expect((await get("/")).cache).toBe("HIT");
});

test("an app purges its own project and environment, whatever it asks for", async () => {
  const { app, get } = await start();
  const other = await start();
  const elsewhere = { target: "production", project: other.project.name };
  for (const environment of ["preview", "development"])
    expect((await (await app(environment)).purge(elsewhere)).status).toBe(200);
  expect((await get("/")).cache).toBe("HIT");
  await (await app()).purge(elsewhere);
  expect((await get("/")).cache).toBe("REVALIDATED");
  expect((await other.get("/")).cache).toBe("HIT");
  expect(await (await app()).purge({ tags: [] })).toMatchObject({
    status: 400,
    body: expect.stringContaining("at least one tag"),
  });
});

test("withdrawn credentials are refused at once, and new ones find the entries still there", async () => {
  const { app, ctx, scope } = await start();
  const before = await app();
  await before.set("key", "value");
  await withdrawCredentials(ctx, scope);
  expect(await before.get("key")).toBe(403);
  expect((await before.purge()).status).toBe(403);
  expect(await (await app()).get("key")).toBe("value");
});

test("a role gets a credential, or sees a value, only where it could read and purge anyway", async () => {
  const { app, newMember, scope } = await start();
  await (await app()).set("key", "value");
  const [developer, viewer] = [await newMember("DEVELOPER"), await newMember("VIEWER")];
  const entry = { ...scope, region: "iad1", key: "key" };
  for (const operation of [pullEnvironment, inspectRuntimeEntry, deleteRuntimeEntry])
    await expect(operation(developer, entry)).rejects.toMatchObject({ code: "forbidden" });
  const { env } = await pullEnvironment(developer, { ...scope, environment: "preview" });
  expect(env.SELVEDGE_APP_TOKEN).toContain(".preview.");
  expect(JSON.stringify(await readRuntimeUsage(viewer, scope))).not.toContain("value");
});

test("the figures are those of a known mix of calls", async () => {
  const { app, ctx, scope } = await start();
  const [east, west] = [await app(), await app("production", "fra1")];
  await east.get("a");
  await east.set("a", 1, { name: "prices", tags: "t,u" });
  await east.get("a");
  await east.get("a");
  await west.set("b", 2, { name: "prices", tags: "u,gone" });
  await west.set("c", 3, { name: "stock" });
  await west.expire("gone");
  await west.get("b");
  await (await app("preview")).set("a", "elsewhere", { name: "prices" });

  const report = await readRuntimeUsage(ctx, scope);
  const counts = { hits: 2, misses: 2, evictions: 0, expirations: 1 };
  expect(report.total).toMatchObject({ ...counts, writes: 3, entries: 2 });
  expect(report.names).toMatchObject([
    { label: "prices", ...counts, writes: 2, entries: 1 },
    { label: "stock", hits: 0, misses: 0, writes: 1, entries: 1 },
  ]);
  expect(report.tags).toMatchObject([
    { label: "u", ...counts, writes: 2 },
    { label: "t", hits: 2, misses: 1, writes: 1, expirations: 0 },
    { label: "gone", hits: 0, misses: 1, expirations: 1, bytes: 0 },
  ]);
  const narrowed = await readRuntimeUsage(ctx, { ...scope, region: "fra1", search: "STO" });
  expect(narrowed.entries).toMatchObject([{ key: "c", region: "fra1" }]);
});

test("an entry can be inspected without counting a read, and deleted in one region", async () => {
  const { app, ctx, scope } = await start();
  const caches = [await app(), await app("production", "fra1")];
  for (const cache of caches) await cache.set("key", { n: 1 }, { ttl: 600 });
  const entry = { ...scope, region: "iad1", key: "key" };
  expect(await inspectRuntimeEntry(ctx, entry)).toMatchObject({ value: '{"n":1}', hits: 0 });
  expect((await readRuntimeUsage(ctx, scope)).total.hits).toBe(0);
  await deleteRuntimeEntry(ctx, entry);
  expect(await Promise.all(caches.map((cache) => cache.get("key")))).toEqual([404, { n: 1 }]);
  await expect(inspectRuntimeEntry(ctx, entry)).rejects.toMatchObject({ code: "not_found" });
});

test("an app hears of the purges that concern it, and of too many as one of everything", async () => {
  const { db, project, purge } = await start();
  const app = { projectId: project.id, environment: "production" };
  const { position: after } = await readDataPurges(db, app);
  await purge({ tags: ["a"] });
  await purge({ tags: ["cdn-only"], layers: ["cdn"] });
  await purge({ tags: ["preview"], target: "preview" });
  await purge({ tags: ["b"], target: "production" });
  await purge({ tags: ["c"], mode: "invalidate" });
  const tags = async (request, most) =>
    (await readDataPurges(db, request, most)).purges.map((purge) => purge.tags.join());
  expect(await tags({ ...app, after })).toEqual(["a", "b", "c"]);
  expect(await tags({ ...app, after }, 1)).toEqual(["*", "c"]);
  expect(await tags({ ...app, after: (await readDataPurges(db, app)).position })).toEqual([]);

  for (const revalidationDeadlineSeconds of [31_535_999, 31_536_000])
    await purge({ revalidationDeadlineSeconds });
  const stale = async (most) =>
    (await readDataPurges(db, { ...app, after }, most)).purges.map((one) => one.allowsStale);
  expect(await stale()).toEqual([false, false, true, false, true]);
  // What stands in for the older ones must cover their deletions.
  expect(await stale(2)).toEqual([false, false, true]);
});
