/** Purges that come while a real Next.js is at work. Nothing made from old data outlives a deletion, or passes for fresh after an invalidation. */
import { readdirSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { startSelvedge } from "selvedge/testing";
import { afterAll, beforeAll, expect, test } from "vitest";
import { freePort } from "../support/http";
import { buildNextApp, NEXT, startNextApp, underSelvedge } from "../support/next-app";
import { startOrigin } from "../support/origin";
import { RACING_APP } from "../support/racing-app";

let selvedge;
let data;
let app;

/** Next.js takes a built page's age from its files. Those of `/news` and `/feed` are then due for renewal. */
function ageBuild(cwd) {
  const folder = join(cwd, ".next/server");
  const hourAgo = new Date(Date.now() - 3_600_000);
  for (const file of readdirSync(folder, { recursive: true, encoding: "utf8" }))
    utimesSync(join(folder, file), hourAgo, hourAgo);
}

beforeAll(async () => {
  const port = await freePort();
  data = await startOrigin();
  selvedge = await startSelvedge({ origin: `http://127.0.0.1:${port}` });
  const cwd = await buildNextApp("racing-app", RACING_APP);
  ageBuild(cwd);
  app = await startNextApp(underSelvedge(NEXT, "start", "-H", "127.0.0.1", "-p", `${port}`), {
    cwd,
    env: { SELVEDGE_URL: selvedge.url, SELVEDGE_TOKEN: selvedge.token, DATA_URL: data.url },
  });
}, 240_000);
afterAll(() => Promise.all([app.stop(), data.stop(), selvedge.stop()]));

const shown = (body) => /It is (\w+)/.exec(body)?.[1];
const call = async (query, kind = "route") =>
  shown((await selvedge.request(`/${kind}-call?${query}`)).body);

async function visit(path) {
  const { cache, body } = await selvedge.request(path);
  return `${cache} ${shown(body)}`;
}

/** Changes an item and deletes its tag. The app has learnt of the purge when this resolves. */
async function change(item) {
  data.reply(`/${item}`, { body: "new" });
  await selvedge.delete(item);
  await call(`price=after-${item}`);
}

/** Starts work, and resolves when it has asked for the path. `finish` lets it go on to its end. */
async function holdAt(path, start) {
  const held = data.hold(path);
  const result = start();
  await held.requested;
  return {
    finish() {
      held.release();
      return result;
    },
  };
}

test("a result is kept until its tag is deleted, and is kept again afterwards", async () => {
  data.reply("/denim", { body: "old" });
  expect([await call("label=denim"), await call("label=denim")]).toEqual(["old", "old"]);
  await change("denim");
  expect([await call("label=denim"), await call("label=denim")]).toEqual(["new", "new"]);
  expect(data.count("/denim")).toBe(2);
});

test("a function that reuses what its request read before the deletion is not kept", async () => {
  data.reply("/linen", { body: "old" });
  const request = await holdAt("/pause", () => call("price=linen&ask=/pause&label=linen"));
  await change("linen");
  await request.finish();
  expect(await call("label=linen")).toBe("new");
});

test.each([
  ["page", "twill"],
  ["route", "satin"],
])(
  "nor is a %s that shares a function that shared one from before the deletion",
  async (kind, item) => {
    data.reply(`/${item}`, { body: "old" });
    const price = await holdAt(`/${item}`, () => call(`price=${item}`, kind));
    await change(item);
    const ending = data.hold("/label-ends");
    const label = await holdAt("/label-waits", () => call(`label=${item}`, kind));
    await price.finish();
    const labelled = label.finish();
    await ending.requested;

    const page = await holdAt("/page-waits", () => visit(`/${kind}-label`));
    ending.release();
    expect(await labelled).toBe("old");
    expect(await page.finish()).toBe("MISS new");
    expect(await visit(`/${kind}-label`)).toBe("HIT new");
  },
);

test.each([
  ["page", "news"],
  ["route handler", "feed"],
])(
  "a %s that Next.js is renewing in the background is not served once deleted",
  async (_, item) => {
    data.reply(`/${item}`, { body: "old" });
    const renewal = data.hold(`/${item}`);
    expect(await visit(`/${item}`)).toBe("MISS built");
    await renewal.requested;
    await change("something-else");
    expect(await visit(`/${item}?after-another-purge`)).toBe("MISS built");
    await change(item);

    const visitor = visit(`/${item}`);
    // Enough round trips for the edge to have had two answers, had the app given them at once.
    for (let trip = 0; trip < 10; trip++) await call("");
    renewal.release();
    expect(await visitor).toMatch(/ new$/);
    expect(await visit(`/${item}`)).toBe("HIT new");
  },
);

/** Invalidates an item, and holds the renewal that follows until the test releases it. */
async function invalidate(item, purge = () => selvedge.invalidate(item)) {
  data.reply(`/${item}`, { body: "new" });
  const renewal = data.hold(`/${item}`);
  await purge();
  return renewal;
}

test.each([
  ["'use cache'", "price", "route"],
  ["'use cache' in a streamed page", "price", "page"],
  ["'use cache: remote'", "remote", "route"],
  ["fetch", "fetched", "route"],
  ["unstable_cache", "legacy", "route"],
])(
  "%s is stale while it renews after an invalidation, and not after a deletion",
  async (_, name, kind) => {
    const item = `${name}-${kind}`;
    const read = () => call(`${name}=${item}`, kind);
    data.reply(`/${item}`, { body: "old" });
    expect([await read(), await read()]).toEqual(["old", "old"]);
    const renewal = await invalidate(item);
    expect(await read()).toBe("old");
    await renewal.requested;
    expect(await read()).toBe("old");
    renewal.release();
    await expect.poll(read).toBe("new");

    data.reply(`/${item}`, { body: "newest" });
    await selvedge.delete(item);
    await selvedge.invalidate(item);
    expect(await read()).toBe("newest");
  },
);

test("revalidateTag with 'max' is an invalidation in the instance that calls it", async () => {
  data.reply("/gauze", { body: "old" });
  await call("price=gauze");
  const renewal = await invalidate("gauze", () => call("revalidate=gauze"));
  expect(await call("price=gauze")).toBe("old");
  renewal.release();
  await expect.poll(() => call("price=gauze")).toBe("new");
});

test.each([
  ["page", "/cord", "cord", "built"],
  ["static route handler", "/lace", "lace", "built"],
  ["response that is made from stale data", "/shared-call?price=felt", "felt", "old"],
])(
  "an invalidated %s is served at once, and the edge does not keep it as fresh",
  async (_, path, item, old) => {
    data.reply(`/${item}`, { body: "old" });
    if (old === "old") await selvedge.request(`${path}&price=${item}`);
    const renewal = await invalidate(item);
    expect(await visit(path)).toBe(`MISS ${old}`);
    await renewal.requested;
    expect(await visit(path)).toBe(`STALE ${old}`);
    renewal.release();
    await expect.poll(() => visit(path)).toBe("HIT new");
  },
);

test.each([
  ["response", "shared", "voile"],
  ["response whose head has gone", "streamed", "crepe"],
])("nor a %s that joins another request's stale look-up", async (_, kind, item) => {
  data.reply(`/${item}`, { body: "old" });
  await call(`remote=${item}`);
  await call(`remote=${item}`);
  const renewal = await invalidate(item);
  const calls = `ask=/${item}-comes&meet=${item}&remote=${item}`;
  const leader = await holdAt(`/${item}-comes`, () => call(calls));
  const path = `/${kind}-call?${calls}`;
  const joiner = await holdAt(`/${item}-comes`, () => visit(path));
  const led = leader.finish();
  await call("");
  expect([await joiner.finish(), await led]).toEqual(["MISS old", "old"]);
  expect(await visit(path)).toBe("STALE old");
  renewal.release();
  await expect.poll(() => visit(path)).toBe("HIT new");
});

test.each([
  ["response", "shared", "serge"],
  ["response whose head has gone", "streamed", "toile"],
])("a %s that joins a function from before a deletion is not kept", async (_, kind, item) => {
  data.reply(`/${item}`, { body: "old" });
  const running = await holdAt(`/${item}`, () => call(`price=${item}`));
  await change(item);
  const path = `/${kind}-call?ask=/${item}-comes&price=${item}`;
  const joined = (await holdAt(`/${item}-comes`, () => visit(path))).finish();
  for (let trip = 0; trip < 3; trip++) await call("");
  await Promise.all([running.finish(), joined]);
  expect(await visit(path)).toMatch(/ new$/);
});

test.each([
  ["an invalidation", "jute", "invalidate", "built"],
  ["a deletion", "hemp", "delete", "new"],
])("after %s, a built page still has each of its segments", async (_, item, mode, expected) => {
  async function prefetch(segment) {
    const headers = { rsc: "1", "next-router-prefetch": "1", ...segment };
    const first = await selvedge.request(`/bolt/${item}`, { headers });
    const { location } = first.headers;
    const { status, body } = location ? await selvedge.request(location, { headers }) : first;
    return `${status} ${shown(body)}`;
  }
  data.reply(`/${item}`, { body: "new" });
  await selvedge[mode](item);
  const layout = { "next-router-segment-prefetch": "/bolt/$d$item" };
  expect(await prefetch(layout)).toBe(`200 ${expected}`);
  expect(await prefetch({})).toMatch(new RegExp(`^200 (${expected}|new)$`));
  await expect.poll(() => visit(`/bolt/${item}`)).toBe("HIT new");
});

test("a prefetch of an invalidated page of a dynamic route gets that page, and in time the new one", async () => {
  const headers = { rsc: "1", "next-router-prefetch": "1" };
  const { location = "/cloth/wool" } = (await selvedge.request("/cloth/wool", { headers })).headers;
  const prefetch = async () => {
    const { status, cache, body } = await selvedge.request(location, { headers });
    return `${status} ${cache} ${shown(body)}`;
  };
  const renewal = await invalidate("wool");
  expect(await prefetch()).toMatch(/^200 (MISS|STALE) built$/);
  expect(await prefetch()).toBe("200 STALE built");
  renewal.release();
  await expect.poll(prefetch).toBe("200 HIT new");
});

test("neither a stale page nor its renewal outlives a deletion", async () => {
  const renewal = await invalidate("silk");
  expect(await visit("/cloth/silk")).toBe("MISS built");
  await renewal.requested;
  data.reply("/silk", { body: "newest" });
  await selvedge.delete("silk");
  const visitor = visit("/cloth/silk");
  for (let trip = 0; trip < 10; trip++) await call("");
  renewal.release();
  expect(await visitor).toMatch(/ newest$/);
});

test("a page whose renewal fails stays stale", async () => {
  data.reply("/tweed", { body: "broken" });
  await selvedge.invalidate("tweed");
  expect(await visit("/tweed")).toBe("MISS built");
  await expect.poll(app.output).toContain("The data is broken");
  expect([await visit("/tweed?again"), await visit("/tweed?again")]).toEqual([
    "MISS built",
    "STALE built",
  ]);
  data.reply("/tweed", { body: "new" });
  await selvedge.invalidate("tweed");
  await expect.poll(() => visit("/tweed")).toBe("HIT new");
});
