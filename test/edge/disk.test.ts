import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { appCredential } from "@/lib/net/credentials";
import { TAGGED_IMAGE } from "@/lib/protocol/images/source";
import { copyFolder, damageFile } from "../support/damage";
import { page } from "../support/origin";
import { cacheClient } from "../support/runtime-cache";
import { addNeighbour, EDGE_OPTIONS, NEIGHBOUR, PROJECT, startSite } from "../support/site";
import { smallDisk } from "../support/small-disk";
import { temporaryFolder } from "../support/temporary-folder";

const MB = 1024 * 1024;
const EVERY_COPY = {
  projectId: PROJECT.id,
  environment: null,
  layers: ["cdn"],
  selector: "all",
  values: [],
};

async function start({ dataFolder = temporaryFolder(), ...options } = {}) {
  const site = await startSite({
    dataFolder,
    diskCacheBytes: 64 * MB,
    regions: ["iad1", "fra1"],
    ...options,
  });
  const folder = join(dataFolder, "disk-cache");
  return Object.assign(site, {
    folder,
    files: () => readdirSync(folder).map((name) => join(folder, name)),
    /** Scripts each path as a page with its own name for a tag, and stores it. */
    async warm(...paths) {
      for (const path of paths) {
        site.origin.reply(path, page(`body of ${path}`, [path.slice(1)]));
        await site.get(path);
      }
    },
    async results(...paths) {
      const results = [];
      for (const path of paths) results.push((await site.get(path)).cache);
      return results;
    },
    written: (records) =>
      expect.poll(async () => (await site.ask("status")).disk.records).toBe(records),
    /** Starts another edge on the files as they are at this instant. */
    kill: () => site.restart({ meanwhile: copyFolder(folder) }),
  });
}

test("a copy outlives a restart, with its headers, its age, its region and its compressed form", async () => {
  const site = await start();
  const text = "words ".repeat(500);
  site.origin.reply("/a", page(text, [], { "content-type": "text/html", link: ["<a>", "<b>"] }));
  const ask = () => site.get("/a", { "accept-encoding": "gzip" });
  await ask();
  await expect.poll(async () => (await ask()).headers["content-encoding"]).toBe("gzip");
  const { "x-vercel-id": _id, "cache-status": _status, ...headers } = (await ask()).headers;
  await site.restart({ meanwhile: () => site.advance(59) });

  const after = await ask();
  expect(after.headers).toMatchObject({ ...headers, age: "59" });
  expect(String(gunzipSync(after.bytes))).toBe(text);
  const far = await site.get("/a", { "accept-encoding": "gzip", "x-selvedge-region": "fra1" });
  site.advance(1);
  expect([far.cache, (await ask()).cache]).toEqual(["MISS", "MISS"]);
});

test("a copy is found on disk, although a private answer came while it was arriving", async () => {
  const site = await start({ cacheBytes: MB });
  site.origin.reply("/a", { body: "private" });
  await site.get("/a");
  const begun = site.origin.stream("/a", page("").headers);
  const arriving = await site.open("/a");
  site.origin.reply("/a", { body: "private" });
  await site.get("/a");
  (await begun).end("shared");
  expect((await arriving.toArray()).join("")).toBe("shared");
  site.origin.reply("/large", page("l".repeat(100_000)));
  for (let count = 0; count < 8; count++) await site.get(`/large?${count}`);
  expect(await site.get("/a")).toMatchObject({ cache: "HIT", body: "shared" });
});

test("a request that has waited for the edge to start gets the copy", async () => {
  const site = await start();
  await site.warm("/a");
  let early;
  await site.restart({
    async beforeSnapshot() {
      early = await site.rush(1, () => site.get("/a"));
    },
  });
  expect(await early.responses).toMatchObject([{ cache: "HIT" }]);
});

test("variants come back apart, and a large body does too", async () => {
  const site = await start();
  const bodyFor = (language) => language.repeat(MB);
  site.origin.reply("/a", ({ headers }) =>
    page(bodyFor(headers["x-lang"]), [], { vary: "x-lang" }),
  );
  const ask = async (language) => {
    const { cache, body } = await site.get("/a", { "x-lang": language });
    return body === bodyFor(language) && cache;
  };
  for (const language of ["de", "fr"]) await ask(language);
  await site.restart();
  expect(await Promise.all(["de", "de", "fr", "it"].map(ask))).toEqual([
    "HIT",
    "HIT",
    "HIT",
    "MISS",
  ]);
  expect((await site.ask("status")).disk.reads).toBe(2);
});

test("purges hold, whether they came before the edge went down or while it was", async () => {
  const site = await start();
  const paths = ["/before", "/deleted", "/invalidated", "/later", "/spared"];
  await site.warm(...paths);
  site.delete("before");
  await site.restart({
    meanwhile() {
      site.delete("deleted");
      site.invalidate("invalidated");
      site.deleteIn(10, "later");
      site.advance(10);
    },
  });
  const expected = ["REVALIDATED", "REVALIDATED", "STALE", "REVALIDATED", "HIT"];
  expect(await site.results(...paths)).toEqual(expected);
});

test("a project's floor takes its older copies that have tags, and no other project's", async () => {
  const site = await start();
  addNeighbour(site);
  await site.warm("/tagged");
  site.origin.reply("/bare", page("bare"));
  await site.get("/bare");
  await site.get("/tagged", NEIGHBOUR);
  await site.restart({ meanwhile: () => site.delete(TAGGED_IMAGE) });
  expect(await site.results("/tagged", "/bare")).toEqual(["REVALIDATED", "HIT"]);
  expect((await site.get("/tagged", NEIGHBOUR)).cache).toBe("HIT");
});

test("an edge that is behind the log from its start reads nothing back until it has caught up", {
  tags: "full",
}, async () => {
  const site = await start();
  await site.warm("/a", "/b");
  await site.restart({ head: 1 });
  expect(await site.results("/a")).toEqual(["MISS"]);
  site.delete("other");
  expect(await site.results("/b")).toEqual(["HIT"]);
});

test.for([
  ["another epoch", { told: { epoch: "restored" } }],
  ["a log that has gone back", { told: { sequence: 0 } }],
  ["a test clock that has gone back", { told: { clockOffsetMs: 0 } }],
  ["a run with no disk cache", { diskCacheBytes: 0 }],
])("%s leaves no copy", async ([_name, how]) => {
  const site = await start();
  site.change({ kind: "clock", offsetMs: 5000 });
  await site.warm("/a");
  await site.restart(how);
  await site.restart();
  expect(await site.results("/a")).toEqual(["MISS"]);
});

test("a copy that a write, or a private answer, has displaced stays gone after a kill", async () => {
  const site = await start({ cacheProfile: "standard" });
  await site.warm("/first", "/written", "/private", "/spared");
  await site.written(4);
  for (const path of ["/first", "/written"]) await site.send(path, { method: "POST" });
  site.origin.reply("/private", { body: "mine", headers: { "cache-control": "private" } });
  await site.get("/private", { "cache-control": "no-cache" });
  await site.kill();
  const paths = ["/first", "/written", "/private", "/spared"];
  expect(await site.results(...paths)).toEqual(["MISS", "MISS", "MISS", "HIT"]);
  await site.restart();
  expect(await site.results("/written")).toEqual(["HIT"]);
});

test("damage to any file costs misses, and brings back nothing that a write displaced", async () => {
  const site = await start({ cacheProfile: "standard" });
  await site.warm("/first", "/written", "/a");
  for (const path of ["/written", "/first"]) await site.send(path, { method: "POST" });
  let putBack;
  await site.restart({ meanwhile: () => (putBack = copyFolder(site.folder)) });
  const results = new Set();
  for (const [file, size] of site.files().map((file) => [file, statSync(file).size])) {
    for (const [how, back] of [
      ["remove"],
      ["cut", 3],
      ["cut", size - 512],
      ["flip", 3],
      ["flip", 40],
      ["flip", size - 9],
    ]) {
      await site.restart({
        meanwhile() {
          putBack();
          damageFile(file, how, back);
        },
      });
      const { cache, body } = await site.get("/a");
      expect([body, ...(await site.results("/written"))]).toEqual(["body of /a", "MISS"]);
      results.add(cache);
    }
  }
  expect(results).toEqual(new Set(["HIT", "MISS"]));
});

test("copies that have left memory are hits, and scans count each once", async () => {
  const site = await start({ cacheBytes: MB, regions: ["iad1"] });
  site.origin.reply("/a", ({ url }) => page(url.padEnd(50_000), ["t"]));
  const paths = Array.from({ length: 60 }, (_, index) => `/a?${index}`);
  await site.results(...paths);
  for (const path of [...paths, ...paths]) {
    const { cache, body } = await site.get(path);
    expect([cache, body === path.padEnd(50_000)]).toEqual(["HIT", true]);
  }
  const amount = { entries: 60, bytes: 60 * 50_000 };
  expect((await site.ask("purge-reach", EVERY_COPY)).matches).toEqual(amount);
  await site.restart();
  expect((await site.ask("stored-urls", { ...EVERY_COPY, limit: 9 })).matches).toEqual(amount);

  site.invalidate("t");
  const order = { ...EVERY_COPY, selector: "tags", values: ["t"], id: "one", sequence: 1 };
  await site.ask("warm", { ...order, limit: 5, perSecond: 1000 });
  await expect.poll(() => site.origin.count("/a")).toBe(65);
});

test("the fast path repeats a hit from disk until a purge, a write, a new variant or damage forbids it", async () => {
  const site = await start({
    cacheBytes: 300_000,
    regions: ["iad1"],
    cacheProfile: "standard",
    logRate: 0,
  });
  let version = 1;
  let vary = "x-lang";
  const bodyOf = (url, language) => `${version} ${url} ${language}`.padEnd(30_000);
  site.origin.reply("/a", ({ url, headers }) =>
    page(bodyOf(url, headers["x-lang"]), [url.slice(3)], { vary }),
  );
  const get = (name, headers = {}) => site.get(`/a?${name}`, { "x-lang": "de", ...headers });
  const seen = async (...asked) => (await get(...asked)).body.trim();
  const names = ["tagged", "named", "written", "varied", "other", "expired", "damaged"];
  // In between come so many others that no copy is taken for a popular one, and brought back into memory.
  const others = Array.from({ length: 60 }, (_, index) => `other-${index}`);
  let before;
  for (const _turn of [1, 2, 3]) {
    before = site.edge.fastHits("fromDisk");
    for (const name of [...names, ...others]) expect(await seen(name)).toBe(`1 /a?${name} de`);
  }
  expect(site.edge.fastHits("fromDisk") - before).toBeGreaterThan(50);

  version = 2;
  site.delete("tagged");
  site.purge({ selector: "urls", values: ["/a?named"] });
  await site.send("/a?written", { method: "POST" });
  vary = "x-other";
  await get("varied", { "x-lang": "fr" });
  for (const name of others) await get(name);
  expect(await seen("varied")).toBe("2 /a?varied fr");
  for (const name of ["tagged", "named", "written"])
    expect(await seen(name)).toBe(`2 /a?${name} de`);
  expect(await seen("other", { "x-lang": "it" })).toBe("2 /a?other it");
  for (const file of site.files()) {
    const at = readFileSync(file).indexOf("1 /a?damaged de");
    if (at >= 0) damageFile(file, "flip", statSync(file).size - at);
  }
  expect(await seen("damaged")).toBe("2 /a?damaged de");
  site.advance(60);
  expect(await seen("expired")).toBe("2 /a?expired de");
});

test("a page that is asked for in memory keeps its place on disk through a scan", async () => {
  const site = await start({ diskCacheBytes: 2 * MB });
  await site.warm("/hot", "/once");
  await site.written(2);
  await site.get("/hot");
  site.origin.reply("/scan", page("x".repeat(100_000)));
  await site.results(...Array.from({ length: 60 }, (_, index) => `/scan?${index}`));
  await site.restart();
  expect(await site.results("/hot", "/once")).toEqual(["HIT", "MISS"]);
});

test("the files are private, and hold no key and no credential of a URL", async () => {
  const site = await start();
  site.origin.reply("/a", page("public words", [], { vary: "x-api-key" }));
  const ask = () => site.get("/a?access_token=first-secret", { "x-api-key": "second-secret" });
  await ask();
  await runtimeCache(site).set("third-secret", 1, { name: "fourth-secret" });
  await site.restart();
  const content = site
    .files()
    .map((file) => readFileSync(file, "latin1"))
    .join();
  expect([content.includes("public words"), content.includes("secret")]).toEqual([true, false]);
  for (const path of [site.folder, ...site.files()]) expect(statSync(path).mode & 0o077).toBe(0);
  expect((await ask()).cache).toBe("HIT");
});

test("on a disk that fills, the cache gives its room up and the edge serves on", async (context) => {
  const disk = smallDisk(context, 300);
  const site = await start({ dataFolder: disk.folder, cacheProfile: "standard" });
  await site.warm("/a");
  await site.written(1);
  disk.fill();
  await site.warm("/b");
  await site.written(0);
  await site.send("/a", { method: "POST" });
  expect(await site.results("/a", "/b")).toEqual(["MISS", "HIT"]);
  await site.restart({ meanwhile: disk.free });
  await site.warm("/c");
  await site.restart();
  expect(await site.results("/c")).toEqual(["HIT"]);
});

test("it removes only its own files", async () => {
  const site = await start();
  await site.warm("/a");
  writeFileSync(join(site.folder, "notes"), "");
  await site.restart({ diskCacheBytes: 0 });
  expect(readdirSync(site.folder)).toEqual(["notes"]);
});

function runtimeCache(site, environment = "production") {
  const scope = { projectId: PROJECT.id, environment };
  return cacheClient(site.port, appCredential(EDGE_OPTIONS.sealingKey, scope, 0));
}

describe("the Runtime Cache", () => {
  const values = (cache, keys) => Promise.all(keys.map((key) => cache.get(key)));
  const removal = (key) => ({
    kind: "runtime-entry-removed",
    entry: { projectId: PROJECT.id, environment: "production", region: "iad1", key },
  });

  test("outlives a restart, less what was purged, removed or has expired meanwhile", async () => {
    const site = await start();
    const cache = runtimeCache(site);
    const keys = ["kept", "again", "purged", "removed", "brief", "afterwards"];
    site.change(removal("again"));
    site.purge({ layers: ["runtime"], values: ["again"] });
    for (const key of keys)
      await cache.set(key, key, { tags: key, ttl: key === "brief" ? 5 : undefined });
    await site.restart({
      meanwhile() {
        site.purge({ layers: ["runtime"], values: ["purged"] });
        site.change(removal("removed"));
        site.advance(5);
      },
    });
    site.purge({ layers: ["runtime"], values: ["afterwards"] });
    const { entries } = await site.ask("runtime-usage", {
      projectId: PROJECT.id,
      environment: "production",
    });
    expect(entries.map(({ key }) => key).sort()).toEqual(["again", "kept"]);
    expect(await values(cache, keys)).toEqual(["kept", "again", 404, 404, 404, 404]);
  });

  test("keeps to an app's deletions and expiries through a kill, though the log has none of them", async () => {
    const site = await start();
    const cache = runtimeCache(site, "development");
    const keys = ["kept", "deleted", "expired", "replaced"];
    for (const key of keys) await cache.set(key, "old", { tags: key });
    await site.written(4);
    await cache.call("DELETE", "deleted");
    await cache.expire("expired");
    await cache.set("replaced", "new");
    await site.kill();
    expect(await values(cache, keys)).toEqual(["old", 404, 404, expect.not.stringMatching("old")]);
  });

  test("starts empty if the log no longer tells of every removal", async () => {
    const site = await start();
    const cache = runtimeCache(site);
    await cache.set("a", 1);
    const runtimeHistory = { purges: [], removals: [], removalsAfter: 5 };
    await site.restart({ told: { sequence: 9, runtimeHistory } });
    await site.restart({ told: { sequence: 9 } });
    expect(await cache.get("a")).toBe(404);
  });
});
