import { once } from "node:events";
import http from "node:http";
import { expect, test } from "vitest";
import { read } from "../support/http";
import { page } from "../support/origin";
import { startSite } from "../support/site";

const REGIONS = ["iad1", "fra1", "sin1"];

test("500 concurrent requests after a delete cost the origin one fetch per region", async () => {
  const site = await startSite();
  const get = (index) => site.get("/", { "x-selvedge-region": REGIONS[index % 3] });
  site.origin.reply("/", page("v1", ["t"]));
  await Promise.all([0, 1, 2].map(get));
  site.origin.reply("/", page("v2", ["t"]));
  site.delete("t");

  const holds = REGIONS.map(() => site.origin.hold("/"));
  const rush = await site.rush(500, get);
  for (const held of holds) held.release();
  const responses = await rush.responses;

  expect(new Set(responses.map(({ body }) => body))).toEqual(new Set(["v2"]));
  expect(site.origin.count("/")).toBe(3 + 3);
  expect(responses.filter(({ cache }) => cache === "REVALIDATED")).toHaveLength(3);
  expect(
    responses.filter(
      ({ cache, cacheStatus }) => cache === "MISS" && cacheStatus.includes("collapsed"),
    ),
  ).toHaveLength(497);
});

test("C2: each visitor gets cookies of their own, on separate lines", async () => {
  const site = await startSite();
  const theme = "theme=dark; Expires=Tue, 01 Jan 2030 00:00:00 GMT";
  let sid = 0;
  site.origin.reply("/home", () => page("home", [], { "set-cookie": [`sid=${++sid}`, theme] }));
  const held = site.origin.hold("/home");
  const rush = await site.rush(5, () => site.get("/home"));
  held.release();
  const responses = [...(await rush.responses), await site.get("/home")];
  expect(responses.map(({ headers }) => headers["set-cookie"]).sort()).toEqual(
    [1, 2, 3, 4, 5, 6].map((n) => [`sid=${n}`, theme]),
  );
  expect(responses.map(({ cache }) => cache)).toEqual(Array(6).fill("MISS"));
});

test.each([
  [{ "cache-control": "private, s-maxage=60" }, 200],
  [{ "cache-control": "no-store" }, 200],
  [{ "cache-control": "" }, 200],
  [{ vary: "Cookie" }, 200],
  [{}, 403],
  [{}, 500],
])("a response with %o and status %i never reaches another waiter", async (headers, status) => {
  const site = await startSite();
  site.origin.reply("/", (request) => ({ ...page(request.headers.cookie, [], headers), status }));
  const held = site.origin.hold("/");
  const rush = await site.rush(4, (user) => site.get("/", { cookie: `user=${user}` }));
  held.release();
  expect((await rush.responses).map(({ body }) => body)).toEqual([
    "user=0",
    "user=1",
    "user=2",
    "user=3",
  ]);
});

test("requests for a URL that is known to be uncacheable do not wait for each other, until a purge", async () => {
  const site = await startSite();
  site.origin.reply("/poll", { body: "mine" });
  await site.get("/poll");
  const held = site.origin.hold("/poll");
  const slow = site.get("/poll");
  await held.requested;
  expect((await site.get("/poll")).body).toBe("mine");
  held.release();
  await slow;

  site.origin.reply("/poll", page("ours"));
  site.delete("*");
  const next = site.origin.hold("/poll");
  const rush = await site.rush(10, () => site.get("/poll"));
  next.release();
  await rush.responses;
  expect(site.origin.count("/poll")).toBe(4);
});

test("the waiters get the response although the first visitor has left", async () => {
  const site = await startSite();
  site.origin.reply("/", page("v1"));
  const held = site.origin.hold("/");
  const first = http
    .get({ host: "127.0.0.1", port: site.port, agent: false })
    .on("error", () => {});
  await held.requested;
  const rush = await site.rush(3, () => site.get("/"));
  first.destroy();
  held.release();
  expect((await rush.responses).map(({ body }) => body)).toEqual(["v1", "v1", "v1"]);
  expect(site.origin.count("/")).toBe(1);
});

test("a visitor who joins a body half way gets all of it as it arrives", async () => {
  const site = await startSite();
  const begun = site.origin.stream("/", { "cache-control": "s-maxage=60" });
  const first = await site.open("/");
  const origin = await begun;
  origin.write("one ");
  await once(first, "readable");
  const second = await site.open("/");
  await once(second, "readable");
  origin.end("two");
  expect([(await read(first)).body, (await read(second)).body]).toEqual(["one two", "one two"]);
  expect(await site.get("/")).toMatchObject({ cache: "HIT", headers: { "content-length": "7" } });
  expect(site.origin.count("/")).toBe(1);
});

test("a visitor who does not read holds up neither the fill nor anyone else", async () => {
  const site = await startSite();
  site.origin.reply("/", page(Buffer.alloc(10 * 1024 * 1024)));
  const stalled = await site.open("/");
  expect((await site.get("/")).bytes.length).toBe(10 * 1024 * 1024);
  expect((await site.get("/")).cache).toBe("HIT");
  stalled.destroy();
});

test("waiters share a timeout, and the next request tries again", async () => {
  const site = await startSite({ originTimeoutMs: 1500 });
  site.origin.reply("/", page("v1"));
  site.origin.hold("/");
  const rush = await site.rush(3, () => site.get("/"));
  expect((await rush.responses).map(({ status }) => status)).toEqual([504, 504, 504]);
  expect(site.origin.count("/")).toBe(1);
  expect((await site.get("/")).body).toBe("v1");
});

test("a body that stalls is given up, so that it does not block its URL", async () => {
  const site = await startSite({ originTimeoutMs: 1500 });
  site.origin.stream("/", { "cache-control": "s-maxage=60" });
  await expect(site.get("/")).rejects.toThrow("aborted");
  site.origin.reply("/", page("v1"));
  expect((await site.get("/")).body).toBe("v1");
});
