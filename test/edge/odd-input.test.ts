import fc from "fast-check";
import { expect, test } from "vitest";
import { FUZZ_SCALE, headerSoup, runs, soup } from "@/test/support/fuzz";
import { sendRaw } from "@/test/support/http";
import { startImageSite } from "@/test/support/image-site";
import { request } from "@/test/support/wire";

const DATE = "Tue, 01 Jan 2030 00:00:00 GMT";
const CONTROL = ["max-age=", "s-maxage=60", "no-cache", "max-stale", "min-fresh=", "9".repeat(30)];
const NAMES = ["*", "accept", "cookie", "constructor", "__proto__", "x-odd", "(", "host", "date"];
const DATES = [DATE, "0", "-1", "Jan", "275761"];

function fields(pieces) {
  const names = Object.keys(pieces);
  const field = (name) =>
    fc.tuple(
      fc.constant(name),
      headerSoup(pieces[name]).map((text) => text.slice(0, 200)),
    );
  const near = (name) => fc.tuple(fc.constant(name), fc.constantFrom(...pieces[name]));
  return fc
    .array(fc.oneof(...names.map(field), ...names.map(near)), { maxLength: 4 })
    .map(Object.fromEntries);
}

const asked = fields({
  accept: ["image/webp", "*/*", "q=", "0"],
  "accept-encoding": ["gzip", "br", "q=", "0", "*"],
  "accept-language": ["en", "q=", "-"],
  "cache-control": CONTROL,
  cookie: ["a=1", "selvedge.a", "__prerender_bypass=", "%"],
  range: ["bytes=0-1", "bytes=", "-", "5", "9".repeat(30)],
  "if-range": ['"1"', "W/", ...DATES],
  "if-none-match": ['"1"', "W/", "*"],
  "if-modified-since": DATES,
  authorization: ["Bearer ", "a.b", "."],
  "x-forwarded-for": ["::1", "127.0.0.1", "%", "::ffff:", "["],
  "x-forwarded-proto": ["https"],
  "x-vercel-id": ["iad1", "::"],
  "x-selvedge-inspect": ["inspect-key"],
  "x-selvedge-node": ["a", "."],
  "x-odd": ["%0d%0a", "$1"],
  ["__proto__"]: ["a"],
});
const answered = fields({
  "cache-control": CONTROL,
  "cdn-cache-control": CONTROL,
  vary: NAMES,
  connection: NAMES,
  age: ["1", "-1", "9".repeat(400)],
  date: DATES,
  expires: DATES,
  "last-modified": DATES,
  etag: ['"1"', "W/"],
  location: ["/", "/hero.png", "%", "//", "["],
  "content-location": ["/", "%", "["],
  "content-disposition": ["attachment", "é"],
  "content-encoding": ["gzip"],
  "content-range": ["bytes 0-1/", "*"],
  "cache-status": ["hit"],
  "set-cookie": ["a=1", "selvedge.a=1"],
  "vercel-cache-tag": ["a", "é", "*"],
  "x-selvedge-tags": ["%00", "%E0", "%0A"],
  "x-selvedge-position": [":", ".", "1"],
  constructor: ["a"],
});
const step = fc.record({
  method: fc.constantFrom("GET", "GET", "GET", "HEAD", "POST"),
  start: fc.constantFrom(
    ...["/page?", "/page?", "/page?", "/", "/_next/image?w=64&q=75&url=/page?"],
    ...["/_next/image?w=64&q=75&url=/", "/_selvedge/v1/", "/_selvedge/v1/suspense-cache/"],
  ),
  rest: soup(["/", "..", "%", "%00", "%ED%A0%80", "?", "#", "\\", "&=", "é"], fc.constant("a")),
  headers: fc.array(asked, { minLength: 2, maxLength: 2 }),
  status: fc.constantFrom(200, 200, 200, 200, 204, 206, 304, 307, 404, 599, 999),
  reply: answered,
});

test.each(["vercel", "standard"])(
  "in the %s profile, no request and no answer of an origin makes the edge fail",
  { timeout: 60_000 * FUZZ_SCALE },
  async (cacheProfile) => {
    const options = { cacheProfile, trustedProxies: ["127.0.0.1"], logRate: 1e6 };
    const site = await startImageSite(undefined, options);
    site.deploy({ sizes: [64] }, [{ src: "^/(.*)$", headers: { "x-path": "$1" }, continue: true }]);
    const results = new Set();
    for (const one of fc.sample(step, runs(100))) {
      const usual = { "cache-control": "s-maxage=60", "content-type": "text/plain", etag: '"1"' };
      const headers = { ...usual, ...one.reply };
      site.origin.reply("/page", { status: one.status, headers, body: "text ".repeat(99) });
      for (const sent of one.headers) {
        const text = request(one.start + one.rest, { ...sent, connection: "close" }, one.method);
        const answer = await sendRaw(site.port, text);
        const errors = site.logs.splice(0).filter(({ level }) => level >= 50);
        expect([answer.slice(0, 12), errors], JSON.stringify(one)).toEqual([
          expect.stringMatching(/^HTTP\/1\.1 (?!500)/),
          [],
        ]);
        results.add(/x-vercel-cache: (\w+)/.exec(answer)?.[1]);
        site.advance(sent.accept ? 61 : 0);
      }
    }
    expect([...results]).toEqual(expect.arrayContaining(["HIT", "MISS", "BYPASS"]));
  },
);
