import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { EXACT_KEY } from "@/lib/protocol/cache/key-settings";
import { CLIENTS } from "../support/clients";
import { page, startOrigin } from "../support/origin";
import { rulesOf } from "../support/rules";
import { deployment, PROJECT, startSite } from "../support/site";

const TRACKERS = { ignoreQuery: ["utm_*"] };
const SHARED = { shareAcrossClients: true };

/** Its `/a` names the URL that the origin got. */
async function startKeyed(key, cacheProfile = undefined) {
  const site = await startSite({ cacheProfile });
  const update = (fields) =>
    site.change({ kind: "project", project: { ...PROJECT, cacheProfile, ...fields } });
  const setKey = (key, fields = {}) =>
    update({ cacheSettings: { cacheKey: { ...EXACT_KEY, ...key } }, ...fields });
  setKey(key);
  site.origin.reply("/a", ({ url }) => page(url, ["a"]));
  return {
    ...site,
    setKey,
    setRules: (routes) =>
      site.change({ kind: "rules", rules: { projectId: PROJECT.id, live: rulesOf(routes) } }),
    fetched: (path = "/a") => site.origin.requests(path).map(({ url }) => url),
    /** Asks in turn. A request is a target, or a target and its headers. */
    async results(requests) {
      const results = [];
      for (const one of requests) results.push((await site.get(...[one].flat())).cache);
      return results.join(" ");
    },
    async scan(kind, question) {
      const scope = { projectId: PROJECT.id, environment: null, layers: ["cdn"] };
      const id = site.sent.length + 1;
      site.edge.receive({ type: "query", id, kind, question: { ...scope, ...question } });
      const answer = () => site.sent.find((one) => one.type === "answer" && one.id === id)?.answer;
      await expect.poll(answer, { interval: 1 }).toBeDefined();
      return answer();
    },
  };
}

const countCopies = async (site) =>
  (await site.scan("purge-reach", { selector: "tags", values: ["*"] })).matches.entries;

const SIX = Object.values(CLIENTS).map((headers) => ["/a", headers]);
const LINKS = ["/a?utm_source=mail", "/a?utm_source=ad&utm_medium=cpc", "/a"];

test.each([
  ["six common clients", SIX, SHARED],
  ["tracked links", LINKS, TRACKERS],
])("%s share one copy, on the fast path too, only under the setting", async (_who, asks, key) => {
  const site = await startKeyed({});
  expect(await site.results(asks)).not.toContain("HIT");
  site.setKey(key);
  expect(await site.results(asks)).toBe(`MISS${" HIT".repeat(asks.length - 1)}`);
  await site.results(asks);
  const before = site.edge.fastHits();
  expect(await site.results(asks)).not.toContain("MISS");
  expect(site.edge.fastHits() - before).toBe(asks.length);
  expect(site.fetched().slice(asks.length)).toEqual(["/a"]);
  expect(await countCopies(site)).toBe(1);

  site.delete("a");
  expect(await site.results(asks.toReversed())).toBe(
    `REVALIDATED${" HIT".repeat(asks.length - 1)}`,
  );
});

describe("sharing across clients", () => {
  test("keeps apart what varies by Accept", async () => {
    const site = await startKeyed(SHARED);
    site.origin.reply("/a", ({ headers }) => page(headers.accept, [], { vary: "Accept" }));
    for (const [, headers] of SIX)
      expect((await site.get("/a", headers)).body).toBe(headers.accept);
    expect(site.origin.count("/a")).toBe(4);
  });

  test.each([
    ["vercel", { vary: "Accept-Encoding" }],
    ["vercel", {}],
    ["standard", {}],
  ])("in %s, with %j, gives nobody a coding that they cannot read", async (profile, vary) => {
    const site = await startKeyed(SHARED, profile);
    site.origin.reply("/a", ({ headers }) => {
      const coding = ["zstd", "gzip"].find((one) => headers["accept-encoding"]?.includes(one));
      return coding
        ? page(gzipSync("a"), [], { ...vary, "content-encoding": coding })
        : page("a", [], { vary: "Accept-Encoding" });
    });
    for (const [, headers] of SIX) {
      const coding = (await site.get("/a", headers)).headers["content-encoding"];
      expect(coding).toBe(headers === CLIENTS.curl ? undefined : "gzip");
    }
    const asked = site.origin.requests("/a").map(({ headers }) => headers["accept-encoding"]);
    expect(asked).toEqual(["br, gzip", "identity", "gzip"]);
  });
});

describe("a parameter that is left out", () => {
  test("stays out of a renewal, and of a shield's fetch", async () => {
    const site = await startKeyed(TRACKERS);
    site.setKey({ ...TRACKERS, sortQuery: true }, { shieldRegion: "sin1" });
    await site.get("/a?z=1&utm_id=1&b=2");
    await site.get("/a?b=2&z=1&utm_id=2", { "x-selvedge-region": "fra1" });
    site.invalidate("a");
    await site.nextHit("/a?utm_id=3&z=1&b=2");
    expect(site.fetched()).toEqual(["/a?b=2&z=1", "/a?b=2&z=1"]);
  });

  test("is not in the cache browser, which finds the copy by any link", async () => {
    const site = await startKeyed(TRACKERS);
    await site.get("/a?utm_id=1&b=2");
    const { urls } = await site.scan("stored-urls", { url: "/a?b=2&utm_id=3", limit: 10 });
    expect(urls).toMatchObject([{ target: "/a?b=2" }]);
  });

  test("reaches the origin when the cache is bypassed", async () => {
    const site = await startKeyed({ ignoreQuery: ["*"], ...SHARED });
    await site.send("/a?b=1", { method: "POST", headers: CLIENTS.chrome });
    await site.get("/a?_vercel_no_cache=1&c=2");
    expect(site.fetched()).toEqual(["/a?b=1", "/a?_vercel_no_cache=1&c=2"]);
    expect(site.origin.requests("/a")[0].headers).toMatchObject(CLIENTS.chrome);
  });

  test("is seen by routes, and one that a route sets is kept", async () => {
    const site = await startKeyed({ onlyQuery: ["page"] });
    const set = { type: "request.query", op: "set", target: { key: "Shop" }, args: "$1" };
    site.setRules([
      { src: "/old", dest: "/new", status: 308 },
      { src: "/p/(.*)", dest: "/a?id=$1" },
      { src: "/s/(.*)", dest: "/a", transforms: [set] },
      { src: "/a", has: [{ type: "query", key: "utm_id", value: "x" }], dest: "/a?promo=1" },
    ]);
    expect((await site.get("/old?utm_id=1")).headers.location).toBe("/new?utm_id=1");
    for (const target of ["/p/1?x=1", "/p/2?id=2", "/s/3?shop=0", "/a?utm_id=x", "/a?utm_id=y"])
      await site.get(target);
    expect(site.fetched()).toEqual(["/a?id=1", "/a?id=2", "/a?shop=3", "/a?promo=1", "/a"]);
  });

  test("reaches a page that may not be stored, which is asked without it only once", async () => {
    const site = await startKeyed(TRACKERS);
    site.origin.reply("/a", ({ url }) => page(url, [], { "set-cookie": "from=1" }));
    const held = site.origin.hold("/a");
    const targets = [1, 2, 3].map((id) => `/a?utm_id=${id}`);
    const { responses } = await site.rush(3, (index) => site.get(targets[index]));
    held.release();
    expect((await responses).map(({ body }) => body)).toEqual(targets);
    expect(await site.get("/a?utm_id=4")).toMatchObject({
      body: "/a?utm_id=4",
      detail: "set-cookie",
    });
    expect(site.fetched().toSorted()).toEqual(["/a", ...targets, "/a?utm_id=4"]);
  });

  test.each([
    [500, ["/a", "/a?utm_id=1"]],
    [503, ["/a"]],
  ])("after a %i, the origin has had %j", async (status, fetched) => {
    const site = await startKeyed(TRACKERS);
    site.origin.reply("/a", { status });
    expect((await site.get("/a?utm_id=1")).status).toBe(status);
    expect(site.fetched()).toEqual(fetched);
  });

  test("survives an origin's redirect, and makes no loop of one that adds it", async () => {
    const site = await startKeyed(TRACKERS);
    const moved = (location) => ({ ...page("", ["a"], { location }), status: 308 });
    site.origin.reply("/old", ({ url }) => moved(url.replace("old", "new")));
    const follow = async (id, method = "GET") =>
      expect((await site.send(`/old?utm_id=${id}`, { method })).headers.location).toBe(
        `/new?utm_id=${id}`,
      );
    await follow(1);
    await site.nextHit("/old");
    await follow(2);
    await follow(3, "HEAD");
    site.invalidate("a");
    await follow(4);

    site.origin.reply("/a", ({ url }) => (url === "/a" ? moved("/a?utm_id=0") : page("here")));
    expect((await site.get((await site.get("/a")).headers.location)).body).toBe("here");
  });

  test("is not sent round by the expired redirect of the bare URL while the origin is down", async () => {
    const site = await startKeyed(TRACKERS, "standard");
    const headers = { "cache-control": "max-age=60" };
    const moved = { status: 308, headers: { ...headers, location: "/a?utm_id=0" } };
    site.origin.reply("/a", ({ url }) => (url === "/a" ? moved : { headers, body: "here" }));
    await site.results(["/a", "/a?utm_id=0"]);
    site.advance(61);
    site.origin.reply("/a", { status: 503 });
    expect(await site.get("/a")).toMatchObject({ status: 308, cache: "STALE" });
    expect(await site.get("/a?utm_id=0")).toMatchObject({ body: "here", cache: "STALE" });
  });

  test.each([
    "/a?token=abc&utm_id=1",
    "/users/confirm/abc?utm_id=1",
    "/r/k7Qx92?utm_id=1",
    "/a?c=830274&utm_id=1",
    "/get/qwhzkvbnrtplmxsd?utm_id=1",
  ])("never has %s sent twice, unless the page turns out to be for everyone", async (target) => {
    const site = await startKeyed(TRACKERS);
    const [path] = target.split("?");
    site.origin.reply(path, { status: 302, headers: { location: "/", "set-cookie": "id=1" } });
    await site.get(target);
    expect(site.fetched(path)).toEqual([target]);

    site.origin.reply(path, ({ url }) => page(url));
    await site.get(target);
    await expect.poll(() => countCopies(site)).toBe(2);
    const shared = { cache: "HIT", body: target.replace(/.utm_id=1/, "") };
    expect(await site.get(`${target}2`)).toMatchObject(shared);
  });

  test("is not sent twice with a link whose redirect may be stored", async () => {
    const site = await startKeyed(TRACKERS);
    site.origin.reply("/r/k7Qx92", { ...page("", [], { location: "/a" }), status: 302 });
    await site.get("/r/k7Qx92?utm_id=1");
    await site.get("/a");
    expect(site.fetched("/r/k7Qx92")).toEqual(["/r/k7Qx92?utm_id=1"]);
  });

  test("costs a rush for a page with an id in its path two fetches, and its renewal one", async () => {
    const site = await startKeyed(TRACKERS);
    const path = "/p/SKU83027";
    site.origin.reply(path, ({ url }) => page(url, ["a"]));
    const held = site.origin.hold(path);
    const first = site.get(`${path}?utm_id=first`);
    await held.requested;
    const { responses } = await site.rush(5, (id) => site.get(`${path}?utm_id=${id}`));
    held.release();
    expect((await first).body).toBe(`${path}?utm_id=first`);
    expect((await responses).map(({ body }) => body)).toEqual(Array(5).fill(path));
    site.delete("a");
    await site.get(`${path}?utm_id=last`);
    expect(site.fetched(path)).toEqual([`${path}?utm_id=first`, path, path]);
  });

  test("does not hide a write from the other links, in the standard profile", async () => {
    const site = await startKeyed(TRACKERS, "standard");
    expect(await site.results(Array(4).fill("/a?utm_id=1"))).toBe("MISS HIT HIT HIT");
    expect(site.edge.fastHits()).toBeGreaterThan(0);
    await site.send("/a?utm_id=2", { method: "PUT" });
    expect(await site.results(["/a?utm_id=1", "/a"])).toBe("MISS HIT");
    expect(await countCopies(site)).toBe(1);
  });
});

describe("a hashed asset", () => {
  const ASSET = "/_next/static/chunks/a1.js";
  const IMMUTABLE = { "cache-control": "public, max-age=31536000, immutable" };

  test("stays warm across a deployment and a rollback, until it is purged", async () => {
    const site = await startKeyed({});
    site.origin.reply(ASSET, page("js", ["js"], IMMUTABLE));
    await site.results([ASSET, "/a"]);
    site.deploy({});
    expect(await site.results([ASSET, ASSET, ASSET])).toBe("HIT HIT HIT");
    expect(await countCopies(site)).toBe(1);
    site.delete("js");
    site.setKey({});
    expect(await site.results([ASSET, ASSET])).toBe("REVALIDATED HIT");
  });

  test.each([
    ["is not immutable", ASSET, page("js")],
    ["is missing", ASSET, { ...page("", [], IMMUTABLE), status: 404 }],
    ["has no hash in its name", "/logo.png", page("png", [], IMMUTABLE)],
  ])("stays with its deployment if it %s", async (_why, path, reply) => {
    const site = await startKeyed({});
    site.origin.reply(path, reply);
    expect(await site.results([path, path])).toBe("MISS HIT");
    site.deploy({});
    expect(await countCopies(site)).toBe(0);
    expect(await site.results([path, path])).toBe("MISS HIT");
    site.setKey({});
    expect(await site.results([path])).toBe("HIT");
  });

  test("is not shared with another origin, or with a project that takes over the host name", async () => {
    const site = await startKeyed({});
    const moved = await startOrigin();
    onTestFinished(moved.stop);
    site.origin.reply(ASSET, page("js", [], IMMUTABLE));
    moved.reply(ASSET, page("moved", [], IMMUTABLE));
    await site.get(ASSET);
    site.deploy({ originUrl: moved.url });
    expect((await site.get(ASSET)).body).toBe("moved");
    site.setKey({});
    expect(await site.get(ASSET)).toMatchObject({ cache: "HIT", body: "js" });

    const other = deployment("dpl_other", site.origin.url, "production", "prj_2");
    site.change({ kind: "deployment", deployment: other });
    site.setKey({}, { id: "prj_2", productionDeploymentId: other.id });
    expect(await site.results([ASSET])).toBe("MISS");
  });
});

test.each([
  ["standard", "en, de", "de", "fr;q=0.5, de;q=1.0", "HIT"],
  ["standard", "de, en;q=0.5", "DE", "de, fr;q=0.5", "HIT"],
  ["standard", "de, en;q=0.5", "de", "fr, de", "MISS"],
  ["standard", "de, en;q=0.5", "de", "fr, de;q=0.9", "MISS"],
  ["standard", "de, en;q=0.5", "de", "de;q=0", "MISS"],
  ["standard", "de, en;q=0.5", "en", "en", "MISS"],
  ["vercel", "de, en;q=0.5", "de", "de", "MISS"],
])("in %s, a copy for %j in %s is for %j a %s", async (profile, first, language, next, result) => {
  const site = await startKeyed({}, profile);
  const headers = { vary: "Accept-Language", "content-language": language };
  site.origin.reply("/a", page("a", ["a"], headers));
  await site.get("/a", { "accept-language": first });
  expect((await site.get("/a", { "accept-language": next })).cache).toBe(result);
  site.delete("a");
  expect((await site.get("/a", { "accept-language": next })).cache).not.toBe("HIT");
});
