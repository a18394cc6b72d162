import { expect, test } from "vitest";
import { read } from "../support/http";
import { page } from "../support/origin";
import { deployment, PROJECT, startSite } from "../support/site";

const MB = 1024 * 1024;

test("a MISS turns to a HIT in each region separately", async () => {
  const site = await startSite();
  site.origin.reply("/", page("home"));
  for (const region of ["iad1", "fra1", "sin1"]) {
    const miss = await site.get("/", { "x-selvedge-region": region });
    expect(miss).toMatchObject({ cache: "MISS", body: "home", headers: { age: "0" } });
    expect(miss.cacheStatus).toBe("Selvedge; fwd=uri-miss; fwd-status=200; ttl=60; stored");
    expect(miss.headers["x-vercel-id"]).toMatch(
      new RegExp(`^${region}::${region}::\\w{5}-\\d{13}-[0-9a-f]{12}$`),
    );
    site.advance(7);
    const hit = await site.get("/", { "x-selvedge-region": region });
    expect(hit).toMatchObject({ cache: "HIT", body: "home", headers: { age: "7" } });
    expect(hit.cacheStatus).toBe("Selvedge; hit; ttl=53");
    expect(hit.headers["x-vercel-id"]).toMatch(
      new RegExp(`^${region}::\\w{5}-\\d{13}-[0-9a-f]{12}$`),
    );
  }
  expect((await site.get("/")).headers["x-vercel-id"]).toMatch(/^iad1::/);
  expect(site.origin.count("/")).toBe(3);
});

test.each([200, 301, 302, 307, 308, 404, 410])("status %i is stored", async (status) => {
  const site = await startSite();
  site.origin.reply("/", { ...page("x", [], { location: "/there" }), status });
  await site.get("/");
  expect(await site.get("/")).toMatchObject({
    status,
    cache: "HIT",
    headers: { location: "/there" },
  });
});

test.each([
  ["status", { ...page("x"), status: 403 }],
  ["status", { ...page(""), status: 204 }],
  ["set-cookie", page("x", [], { "set-cookie": "a=1" })],
  ["private", page("x", [], { "cache-control": "private, s-maxage=60" })],
  ["no-store", page("x", [], { "cache-control": ["s-maxage=60", "no-store"] })],
  ["no-cache", page("x", [], { "cdn-cache-control": "no-cache" })],
  ["vary-star", page("x", [], { vary: "*" })],
  ["vary-cookie", page("x", [], { vary: ["Origin", "COOKIE"] })],
  ["no-lifetime", { body: "x", headers: { expires: "Thu, 01 Jan 2099 00:00:00 GMT" } }],
  ["too-old", page("x", [], { age: "60" })],
  ["too-large", page(Buffer.alloc(10 * MB + 1))],
])("a response is not stored for the reason %s", async (detail, reply) => {
  const site = await startSite();
  site.origin.reply("/", reply);
  for (const _ of [1, 2]) {
    const { cache, detail: reported, bytes } = await site.get("/");
    expect([cache, reported, bytes.length]).toEqual(["MISS", detail, reply.body.length]);
  }
  expect(site.origin.count("/")).toBe(2);
});

test.each([
  ["method", "/", { method: "POST" }],
  ["authorization", "/", { headers: { authorization: "Basic eDp5" } }],
  ["range", "/", { headers: { range: "bytes=0-" } }],
  ["request-body", "/", { headers: { "content-length": "1" }, body: "q" }],
  ["precondition", "/", { headers: { "if-match": '"a"' } }],
  ["draft-mode", "/", { headers: { cookie: "a=1; __prerender_bypass=x" } }],
  ["no-cache-requested", "/", { headers: { cookie: "_vercel_no_cache=1" } }],
  ["no-cache-requested", "/?a=1&_vercel_no_cache=1", {}],
])(
  "a request neither reads nor writes the cache for the reason %s",
  async (detail, path, request) => {
    const site = await startSite();
    site.origin.reply("/", page("shared"));
    await site.get("/");
    site.origin.reply("/", page("own"));
    expect(await site.send(path, request)).toMatchObject({ cache: "BYPASS", detail, body: "own" });
    expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "shared" });
  },
);

test("a project can turn _vercel_no_cache off", async () => {
  const site = await startSite();
  site.origin.reply("/", page("x"));
  site.change({ kind: "project", project: { ...PROJECT, allowCacheBypass: false } });
  await site.get("/");
  expect((await site.get("/", { cookie: "_vercel_no_cache=1" })).cache).toBe("HIT");
});

test("the edge's own headers stop at the edge, on a MISS and on a HIT", async () => {
  const site = await startSite();
  site.origin.reply(
    "/",
    page("x", ["secret"], {
      "vercel-cdn-cache-control": "max-age=300",
      "cdn-cache-control": "max-age=100",
      "cache-control": "private, s-maxage=5",
      "cache-status": "Inner; hit",
    }),
  );
  for (const cache of ["MISS", "HIT"]) {
    const { headers } = await site.get("/");
    expect(headers).toMatchObject({
      "x-vercel-cache": cache,
      "cdn-cache-control": "max-age=100",
      "cache-control": "private, s-maxage=5",
      "cache-status": expect.stringMatching(/^Inner; hit, Selvedge; /),
    });
    expect(JSON.stringify(headers)).not.toMatch(/secret|vercel-cdn/);
    site.advance(299);
  }
  expect((await site.get("/")).cache).toBe("MISS");
});

test("only the holder of the inspection key is told the tags", async () => {
  const site = await startSite();
  site.origin.reply("/", page("x", ["a", "b"], { "x-selvedge-trace": "forged" }));
  expect((await site.get("/", { "x-selvedge-inspect": "inspect-kez" })).headers).not.toHaveProperty(
    "x-selvedge-trace",
  );
  const { headers } = await site.get("/", { "x-selvedge-inspect": "inspect-key" });
  expect(JSON.parse(atob(headers["x-selvedge-trace"]))).toMatchObject({
    result: "HIT",
    reason: "fresh",
    tags: ["a", "b"],
    lifetimeHeader: "cache-control",
  });
  expect(site.origin.requests("/")[0].headers).not.toHaveProperty("x-selvedge-inspect");
});

test.each([
  ["query", "/?a=1", {}],
  ["empty query", "/?", {}],
  ["host", "/", { host: "web.localhost" }],
  ["Accept", "/", { accept: "text/html" }],
  ["Accept-Encoding", "/", { "accept-encoding": "br" }],
])("the %s is part of the key", async (_part, path, headers) => {
  const site = await startSite();
  site.origin.reply("/", page("x"));
  await site.get("/");
  expect((await site.get(path, headers)).cache).toBe("MISS");
  expect((await site.get(path, { ...headers, cookie: "a=1", "user-agent": "other" })).cache).toBe(
    "HIT",
  );
});

test("each deployment has its own entries, and the old ones stay warm", async () => {
  const site = await startSite();
  site.origin.reply("/", page("old"));
  await site.get("/");
  site.origin.reply("/", page("new"));
  site.change({ kind: "deployment", deployment: deployment("dpl_next", site.origin.url) });
  site.change({ kind: "project", project: { ...PROJECT, productionDeploymentId: "dpl_next" } });
  expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "new" });
  site.change({ kind: "project", project: PROJECT });
  expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "old" });
});

test("a HEAD never leaves a GET without a body, and can use a GET's copy", async () => {
  const site = await startSite();
  site.origin.reply("/", page("hello", [], { "content-length": "5" }));
  const head = () => site.send("/", { method: "HEAD" });
  expect((await head()).cache).toBe("MISS");
  expect(await head()).toMatchObject({
    cache: "HIT",
    body: "",
    headers: { "content-length": "5" },
  });
  expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "hello" });
  site.origin.reply("/b", page("hello"));
  await site.get("/b");
  expect(await site.send("/b", { method: "HEAD" })).toMatchObject({ cache: "HIT", body: "" });
});

test("a body of exactly 10 MB is stored", async () => {
  const site = await startSite();
  site.origin.reply("/", page(Buffer.alloc(10 * MB)));
  await site.get("/");
  expect((await site.get("/")).cache).toBe("HIT");
});

test.each([
  [20 * MB, "HIT", undefined],
  [20 * MB + 1, "MISS", "too-large"],
])("a streamed body of %i bytes arrives whole, and is next a %s", async (size, cache, detail) => {
  const site = await startSite();
  const body = Buffer.alloc(size, "0123456789abcdefg");
  site.origin.reply("/", page(body, [], { "transfer-encoding": "chunked" }));
  expect((await site.get("/")).bytes.equals(body)).toBe(true);
  const second = await site.get("/");
  expect([second.cache, second.detail, second.bytes.equals(body)]).toEqual([cache, detail, true]);
});

test.each([{ "content-length": "100" }, {}])(
  "a body that is cut short is not stored, and the visitor can tell (%o)",
  async (framing) => {
    const site = await startSite();
    const begun = site.origin.stream("/", { "cache-control": "s-maxage=60", ...framing });
    const response = await site.open("/");
    const origin = await begun;
    origin.write("half", () => origin.destroy());
    await expect(read(response)).rejects.toThrow("aborted");
    site.origin.reply("/", page("whole"));
    expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "whole" });
  },
);

test("a full region evicts its least recently used entry, and no other region's", async () => {
  const site = await startSite({ cacheBytes: 3 * MB });
  site.origin.reply("/", page(Buffer.alloc(300_000)));
  await site.get("/?0", { "x-selvedge-region": "fra1" });
  for (const query of [0, 1, 2, 0, 3]) await site.get(`/?${query}`);
  expect((await site.get("/?0")).cache).toBe("HIT");
  expect((await site.get("/?1")).cache).toBe("MISS");
  expect((await site.get("/?0", { "x-selvedge-region": "fra1" })).cache).toBe("HIT");
});
