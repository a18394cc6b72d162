import { expect, test } from "vitest";
import { page } from "../support/origin";
import { startSite } from "../support/site";

async function warm(cacheControl, headers = {}) {
  const site = await startSite();
  site.origin.reply("/", page("v1", ["t"], { "cache-control": cacheControl, ...headers }));
  await site.get("/");
  site.origin.reply("/", page("v2", ["t"]));
  return site;
}

test("without stale-while-revalidate an expired copy is renewed in the foreground", async () => {
  const site = await warm("s-maxage=60");
  site.advance(59);
  expect((await site.get("/", { "cache-control": "no-cache", pragma: "no-cache" })).cache).toBe(
    "HIT",
  );
  site.advance(1);
  expect(await site.get("/")).toMatchObject({
    cache: "MISS",
    body: "v2",
    cacheStatus: expect.stringContaining("fwd=stale"),
  });
});

test("a stale copy is served at once while a single fetch renews it", async () => {
  const site = await warm("s-maxage=1, stale-while-revalidate=60");
  const held = site.origin.hold("/");
  site.advance(5);
  for (const _ of [1, 2, 3]) {
    expect(await site.get("/")).toMatchObject({
      cache: "STALE",
      body: "v1",
      cacheStatus: "Selvedge; hit; ttl=-4; detail=expired",
    });
  }
  held.release();
  expect((await site.nextHit("/")).body).toBe("v2");
  expect(site.origin.count("/")).toBe(2);
});

test("past the stale-while-revalidate window the old copy is not served", async () => {
  const site = await warm("s-maxage=1, stale-while-revalidate=60");
  site.advance(61);
  expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "v2" });
});

test("Pragma: no-cache renews a stale copy in the foreground", async () => {
  const site = await warm("s-maxage=1, stale-while-revalidate=60");
  site.advance(2);
  expect(await site.get("/", { pragma: "no-cache" })).toMatchObject({
    cache: "REVALIDATED",
    body: "v2",
  });
});

test.each([
  ["500", { status: 500 }],
  ["429", { status: 429 }],
  ["a closed connection", (request) => void request.socket.destroy()],
])(
  "C3: after %s the old copy stays, a later request retries, and a 404 replaces it",
  async (_failure, failure) => {
    const site = await warm("s-maxage=1, stale-while-revalidate=60");
    site.advance(2);
    site.origin.reply("/", failure);
    await expect
      .poll(async () => {
        expect(await site.get("/")).toMatchObject({ cache: "STALE", body: "v1" });
        return site.origin.count("/");
      })
      .toBeGreaterThan(4);
    site.origin.reply("/", { ...page("gone"), status: 404 });
    expect(await site.nextHit("/")).toMatchObject({ status: 404, body: "gone" });
  },
);

test.each([
  ["private", page("mine", [], { "cache-control": "private" })],
  ["status", { status: 403, body: "mine" }],
])("a renewal that may not be stored (%s) ends the old copy", async (detail, reply) => {
  const site = await warm("s-maxage=1, stale-while-revalidate=60");
  site.advance(2);
  site.origin.reply("/", reply);
  await expect.poll(() => site.get("/")).toMatchObject({ cache: "MISS", body: "mine", detail });
});

test.each([500, 502, 503, 504])(
  "stale-if-error covers a %i until its window ends",
  async (status) => {
    const site = await warm("s-maxage=10, stale-if-error=20");
    site.origin.reply("/", { status });
    site.advance(29);
    expect(await site.get("/")).toMatchObject({
      status: 200,
      cache: "STALE",
      body: "v1",
      detail: "stale-if-error",
    });
    site.advance(1);
    expect(await site.get("/")).toMatchObject({ status, cache: "MISS" });
  },
);

test("stale-if-error covers a dead origin, and not a 501", async () => {
  const site = await warm("s-maxage=10, stale-if-error=20");
  site.advance(15);
  site.origin.reply("/", { status: 501 });
  expect((await site.get("/")).status).toBe(501);
  await site.origin.stop();
  expect(await site.get("/")).toMatchObject({ cache: "STALE", body: "v1" });
});

test("a copy that is deleted during a failing fetch does not cover the failure", async () => {
  const site = await warm("s-maxage=10, stale-if-error=600");
  site.advance(15);
  site.origin.reply("/", { status: 503 });
  const held = site.origin.hold("/");
  const pending = site.get("/");
  await held.requested;
  site.delete("t");
  held.release();
  expect((await pending).status).toBe(503);
  expect((await site.get("/")).status).toBe(503);
});

test("the origin's Age counts against the lifetime", async () => {
  const site = await warm("s-maxage=60", { age: "50" });
  site.advance(9);
  expect(await site.get("/")).toMatchObject({ cache: "HIT", headers: { age: "59" } });
  site.advance(1);
  expect((await site.get("/")).body).toBe("v2");
});

test("a page that Next.js itself calls stale is not taken as fresh", async () => {
  const site = await warm("s-maxage=31536000", { "x-nextjs-cache": "STALE" });
  expect((await site.get("/")).cache).toBe("STALE");
  expect((await site.nextHit("/")).body).toBe("v2");
});

test("a visitor gets an app's stale answer at once, and a renewal waits for the new one", async () => {
  const site = await startSite();
  site.origin.reply("/", ({ headers }) =>
    headers["x-selvedge-await"] ? page("v2") : page("v1", [], { "x-selvedge-stale": "1" }),
  );
  expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "v1" });
  expect(site.origin.count("/")).toBe(1);
  expect((await site.get("/")).cache).toBe("STALE");
  expect((await site.nextHit("/")).body).toBe("v2");
  expect(site.origin.count("/")).toBe(3);
});

const MODIFIED = "Tue, 01 Jan 2030 00:00:00 GMT";

test.each([
  [{ "if-none-match": '"a"' }, 304],
  [{ "if-none-match": '"x,y", W/"a"' }, 304],
  [{ "if-none-match": "*" }, 304],
  [{ "if-none-match": '"b"', "if-modified-since": MODIFIED }, 200],
  [{ "if-modified-since": MODIFIED }, 304],
  [{ "if-modified-since": "Mon, 31 Dec 2029 23:59:59 GMT" }, 200],
  [{ "if-modified-since": "soon" }, 200],
])(
  "%o is answered with %i, cold or warm, and the whole body is stored",
  async (headers, status) => {
    const site = await startSite();
    site.origin.reply("/", page("v1", [], { etag: '"a"', "last-modified": MODIFIED }));
    const body = status === 200 ? "v1" : "";
    expect(await site.get("/", headers)).toMatchObject({ cache: "MISS", status, body });
    expect((await site.nextHit("/")).body).toBe("v1");
    expect(await site.get("/", headers)).toMatchObject({
      cache: "HIT",
      status,
      body,
      headers: { etag: '"a"' },
    });
    expect(site.origin.count("/")).toBe(1);
    expect(Object.keys(site.origin.requests("/")[0].headers).join()).not.toContain("if-");
  },
);

test("an expired copy is renewed by a 304, and a purged one is fetched whole", async () => {
  const site = await warm("s-maxage=60", { etag: '"a"', "x-build": "1" });
  site.origin.reply("/", ({ headers }) =>
    headers["if-none-match"] === '"a"'
      ? { status: 304, headers: { "cache-control": "s-maxage=100", "x-build": "2" } }
      : page("v2", ["t"], { etag: '"a"' }),
  );
  site.advance(60);
  const renewed = await site.get("/");
  expect(renewed).toMatchObject({ status: 200, body: "v1", headers: { "x-build": "2" } });
  expect(renewed.cacheStatus).toBe("Selvedge; fwd=stale; fwd-status=304; ttl=100; stored");
  site.advance(99);
  expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "v1" });
  site.delete("t");
  expect((await site.get("/")).body).toBe("v2");
});

const PURGES = [
  ["a deletion", (site) => site.delete("t")],
  ["a deletion with a deadline", (site) => site.deleteIn(30, "t")],
  ["an invalidation", (site) => site.invalidate("t")],
  ["a purge of everything", (site) => site.purge({ selector: "all" })],
];

/** An expired copy, and an origin that has a new page and still confirms the old one's validator. */
async function expiredUnderWrongValidator(notModifiedHeaders = {}) {
  const site = await warm("s-maxage=60", { etag: '"a"' });
  site.advance(60);
  const script = ({ headers }) =>
    headers["if-none-match"]
      ? { status: 304, headers: notModifiedHeaders }
      : page("v2", ["t"], { etag: '"a"' });
  return { site, script };
}

test.each(PURGES)(
  "after %s, a request that was waiting for a failed fetch does not revalidate the copy",
  async (_what, purge) => {
    const { site, script } = await expiredUnderWrongValidator();
    site.origin.reply("/", { status: 429 });
    const held = site.origin.hold("/");
    const { responses } = await site.rush(2, () => site.get("/"));
    await held.requested;
    site.origin.reply("/", script);
    purge(site);
    held.release();
    expect((await responses).map(({ body }) => body).sort()).toEqual(["", "v2"]);
    expect(site.origin.requests("/").at(-1).headers).not.toHaveProperty("if-none-match");
    expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "v2" });
  },
);

test.each(PURGES)(
  "%s during a revalidation holds, even if the 304 has other tags",
  async (_what, purge) => {
    const { site, script } = await expiredUnderWrongValidator({ "vercel-cache-tag": "other" });
    site.origin.reply("/", script);
    const held = site.origin.hold("/");
    const pending = site.get("/");
    await held.requested;
    purge(site);
    held.release();
    expect((await pending).body).toBe("v2");
    expect((await site.nextHit("/")).body).toBe("v2");
  },
);

test("a cookie that comes with a 304 reaches one visitor and is not stored", async () => {
  const site = await warm("s-maxage=60", { etag: '"a"' });
  site.origin.reply("/", { status: 304, headers: { "set-cookie": "sid=1" } });
  site.advance(60);
  expect(await site.get("/")).toMatchObject({
    body: "v1",
    detail: "set-cookie",
    headers: { "set-cookie": ["sid=1"] },
  });
  site.origin.reply("/", page("v2"));
  expect((await site.get("/")).headers).not.toHaveProperty("set-cookie");
});
