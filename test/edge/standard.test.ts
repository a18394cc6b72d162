import { expect, test } from "vitest";
import { page } from "../support/origin";
import { PROJECT, startSite } from "../support/site";

const seen = ({ cache, body }) => `${cache} ${body}`;
const control = (value, more = {}) => ({ "cache-control": value, ...more });

/** `/` answers with the number of times that it has been asked. */
async function start(headers = control("max-age=60"), status = 200) {
  const site = await startSite({ cacheProfile: "standard" });
  site.origin.reply("/", () => ({ status, headers, body: String(site.origin.count("/")) }));
  const see = async (asked = {}, path = "/") => seen(await site.get(path, asked));
  return { ...site, see };
}

test("the origin's headers reach the visitor as they are, and Date stays as it was", async () => {
  const headers = control("s-maxage=60, stale-while-revalidate=5", { age: "10" });
  const site = await start(headers);
  const { date } = (await site.get("/", { accept: "text/html" })).headers;
  site.advance(49);
  expect(await site.get("/")).toMatchObject({
    cache: "HIT",
    headers: { ...headers, age: "59", date },
  });
  site.origin.reply("/bare", { body: "x" });
  expect((await site.get("/bare")).headers["cache-control"]).toBeUndefined();
});

test.each([
  ["Expires", { expires: "Tue, 01 Jan 2030 00:01:40 GMT" }],
  ["a tenth of the time since Last-Modified", { "last-modified": "Mon, 31 Dec 2029 23:43:20 GMT" }],
  ["CDN-Cache-Control", control("no-store", { "cdn-cache-control": "max-age=100" })],
])("%s gives a lifetime", async (_name, headers) => {
  const site = await start(headers);
  await site.see();
  site.advance(99);
  expect(await site.see()).toBe("HIT 1");
  site.advance(1);
  expect(await site.see()).toBe("MISS 2");
});

test("the test clock ages copies, and does not make a new response look old", async () => {
  const site = await start();
  site.change({ kind: "clock", offsetMs: 86_400_000 });
  expect([await site.see(), await site.see()]).toEqual(["MISS 1", "HIT 1"]);
});

test("If-Modified-Since is compared with Date where a copy has no Last-Modified", async () => {
  const site = await start();
  const { date } = (await site.get("/")).headers;
  const since = async (text) => (await site.get("/", { "if-modified-since": text })).status;
  const earlier = new Date(Date.parse(date) - 1000).toUTCString();
  expect([await since(date), await since(earlier)]).toEqual([304, 200]);
});

test("a stored 204 has no Content-Length", async () => {
  const site = await start(control("max-age=60"), 204);
  await site.see();
  const { status, cache, headers } = await site.get("/");
  expect([status, cache, headers["content-length"]]).toEqual([204, "HIT", undefined]);
});

test("a no-cache copy is confirmed for every request, and a 304 updates its headers", async () => {
  const site = await start(control("no-cache", { etag: '"a"', "x-kept": "1", "x-new": "1" }));
  const held = site.origin.hold("/");
  const first = site.see();
  await held.requested;
  const { responses } = await site.rush(1, () => site.see());
  held.release();
  expect([await first, ...(await responses)]).toEqual(["MISS 1", "MISS 2"]);

  site.origin.reply("/", { status: 304, headers: control("max-age=60", { "x-new": "2" }) });
  const headers = { "x-kept": "1", "x-new": "2", "cache-control": "max-age=60" };
  expect(await site.get("/")).toMatchObject({ status: 200, body: "2", headers });
  expect(site.origin.requests("/")[2].headers["if-none-match"]).toBe('"a"');
  expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "2", headers });
});

test.each([
  ["stale-if-error=60", "STALE 1"],
  ["stale-while-revalidate=60", "STALE 1"],
  ["stale-if-error=60, must-revalidate", "MISS down"],
])("with %s, a cacheable 503 after expiry gives %s", async (directives, expected) => {
  const site = await start(control(`max-age=10, ${directives}`));
  await site.see();
  site.advance(10);
  site.origin.reply("/", { status: 503, headers: control("max-age=5"), body: "down" });
  expect(await site.see()).toBe(expected);
  if (expected === "MISS down") return;
  // A third request reaches the origin only once the second has ended.
  await expect
    .poll(async () => [await site.see(), site.origin.count("/") > 2])
    .toEqual([expected, true]);
});

test.each([
  ["no-cache", 0, "REVALIDATED 2"],
  ["max-age=0", 0, "REVALIDATED 2"],
  ["max-age=30", 29, "HIT 1"],
  ["max-age=30", 31, "REVALIDATED 2"],
  ["min-fresh=30", 29, "HIT 1"],
  ["min-fresh=30", 31, "REVALIDATED 2"],
  ["max-stale=30", 89, "STALE 1"],
  ["max-stale=30", 91, "MISS 2"],
  ["max-stale", 9000, "STALE 1"],
  ["no-store", 0, "BYPASS 2"],
  ["only-if-cached", 59, "HIT 1"],
  ["only-if-cached", 60, "NOT_CACHED"],
])("a request with %s at age %i gets %s", async (directive, age, expected) => {
  const site = await start();
  await site.see();
  site.advance(age);
  expect(await site.see(control(directive))).toContain(expected);
});

test("a visitor can neither force a fetch from a shielded origin nor revive a purged copy", async () => {
  const site = await start();
  site.change({
    kind: "project",
    project: { ...PROJECT, cacheProfile: "standard", allowCacheBypass: false },
  });
  await site.see();
  expect(await site.see(control("no-cache, no-store"))).toBe("HIT 1");
  site.invalidate("*");
  site.advance(60);
  expect(await site.see(control("max-stale"))).toBe("MISS 2");
});

test("credentials share only what says that it is for everyone", async () => {
  const site = await start();
  const [ann, bob] = [{ authorization: "ann" }, { authorization: "bob" }];
  const held = site.origin.hold("/");
  const anonymous = site.see();
  await held.requested;
  expect(await site.see(ann)).toBe("MISS 2");
  held.release();
  expect([await anonymous, await site.see(bob), await site.see()]).toEqual([
    "MISS 1",
    "MISS 3",
    "HIT 1",
  ]);
  site.origin.reply("/open", { body: "all", headers: control("public, max-age=60") });
  expect([await site.see(ann, "/open"), await site.see(bob, "/open")]).toEqual([
    "MISS all",
    "HIT all",
  ]);
});

test("Vary chooses among copies, by Cookie too, and a cookie that is set is never shared", async () => {
  const site = await start(control("max-age=60", { vary: "Cookie, Accept-Language" }));
  const see = (cookie, language) => site.see({ cookie, "accept-language": language });
  expect([
    await see("a=1", "en, de"),
    await see("a=1", "EN,de"),
    await see("a=2", "en, de"),
  ]).toEqual(["MISS 1", "HIT 1", "MISS 2"]);
  site.origin.reply("/in", page("x", [], { "set-cookie": "a=1" }));
  expect((await site.get("/in")).detail).toBe("set-cookie");
});

test("a write reaches every variant of its URL, and a fetch that was in progress", async () => {
  const site = await start(control("max-age=60", { vary: "x-kind" }));
  await site.see({ "x-kind": "a" });
  await site.see({}, "/?other");
  const held = site.origin.hold("/");
  const early = site.see({ "x-kind": "b" });
  await held.requested;
  await site.send("/", { method: "PUT", body: "x" });
  held.release();
  await early;
  expect([await site.see({ "x-kind": "a" }), await site.see({ "x-kind": "b" })]).toEqual([
    "MISS 5",
    "MISS 6",
  ]);
  expect(await site.see({}, "/?other")).toBe("HIT 2");
});

test.each([
  ["POST", 303, () => ({ location: "./" }), "MISS 2"],
  ["DELETE", 200, () => ({ "content-location": "https://web.localhost/" }), "MISS 2"],
  ["POST", 201, (origin) => ({ location: `${origin}/` }), "MISS 2"],
  ["POST", 303, () => ({ location: "http://other.localhost/" }), "HIT 1"],
  ["POST", 400, () => ({ location: "/" }), "HIT 1"],
  ["OPTIONS", 200, () => ({ location: "/" }), "HIT 1"],
])(
  "a %s that gets %i with %s leaves the page it names a %s",
  async (method, status, headers, expected) => {
    const site = await start();
    const host = { host: "web.localhost" };
    await site.see(host);
    site.origin.reply("/form", { status, headers: headers(site.origin.url) });
    await site.send("/form", { method, headers: host });
    expect(await site.see(host)).toBe(expected);
  },
);

test("T3: ranges come from a stored body, which a small one is fetched whole for", async () => {
  const site = await start();
  const headers = control("max-age=60", { etag: '"a"' });
  site.origin.reply("/", (request) => {
    if (request.headers["if-none-match"]) return { status: 304 };
    if (!request.headers.range) return { headers, body: "0123456789" };
    return { status: 206, headers: { ...headers, "content-range": "bytes 0-1/10" }, body: "01" };
  });
  const ask = async (range, more = {}) => {
    const response = await site.get("/", { range: `bytes=${range}`, ...more });
    return `${response.status} ${response.headers["content-range"]} ${seen(response)}`;
  };
  expect(await ask("0-1")).toBe("206 bytes 0-1/10 MISS 01");
  expect(await site.see()).toBe("HIT 0123456789");
  expect(await ask("-3", { "if-range": '"a"' })).toBe("206 bytes 7-9/10 HIT 789");
  expect(await ask("10-")).toBe("416 bytes */10 HIT ");
  expect(await ask("0-1", { "if-range": '"b"' })).toBe("200 undefined HIT 0123456789");
  expect(await ask("0-1", { "if-none-match": '"a"' })).toBe("304 undefined HIT ");
  site.advance(60);
  expect(await ask("2-3")).toBe("206 bytes 2-3/10 MISS 23");
  expect(await site.see()).toBe("HIT 0123456789");
});

test("tags purge as in the other profile, whose copies are its own", async () => {
  const site = await start(control("max-age=60", { "vercel-cache-tag": "t" }));
  expect((await site.get("/")).headers["vercel-cache-tag"]).toBeUndefined();
  site.invalidate("t");
  expect(await site.see()).toBe("STALE 1");
  await site.nextHit("/");
  site.delete("t");
  expect(await site.see()).toBe("REVALIDATED 3");
  site.change({ kind: "project", project: PROJECT });
  expect(await site.see()).toBe("MISS 4");
});
