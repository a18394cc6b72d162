import fc from "fast-check";
import { expect, test } from "vitest";
import { openFileStores } from "@/lib/net/file-store";
import { firewallRule, rateLimit, when } from "@/test/support/firewall";
import { FUZZ_SCALE, runs } from "@/test/support/fuzz";
import { imagePath, picture, WEBP } from "@/test/support/pictures";
import { temporaryFolder } from "@/test/support/temporary-folder";
import { PROTOCOLS } from "@/test/support/visitors";
import { ask, comparable, RULE_SETS, startFastSite } from "../support/fast-site";
import { openWire, request } from "../support/wire";

/** None stops `/last`, which marks the end of an answer. */
const PAGES = when("path", "inc", ["/a", "/b"]);
const FIREWALLS = [
  {},
  {
    rules: [
      firewallRule("log", when("cookie", "ex", undefined, { key: "beta" })),
      firewallRule("deny", PAGES, when("user_agent", "re", "^tw[o0]")),
      firewallRule("deny", PAGES, when("cookie", "eq", "0", { key: "beta" })),
      firewallRule("deny", PAGES, when("ip_address", "eq", "203.0.113.0/24")),
      firewallRule("deny", when("query", "gt", 0, { key: "x" }), when("geo_country", "eq", "US")),
      firewallRule(
        { action: "redirect", redirect: { location: "/b" } },
        PAGES,
        when("region", "eq", "fra1"),
      ),
    ],
  },
  {
    rules: [
      firewallRule("bypass", when("header", "ex", undefined, { key: "x-team" })),
      firewallRule(rateLimit(14, { window: 10, algo: "token_bucket" }), PAGES),
      firewallRule(
        rateLimit(9, { window: 10, keys: ["header:user-agent"] }),
        when("path", "eq", "/a"),
      ),
    ],
  },
];

const plainParts = fc.tuple(
  fc.constantFrom("/a", "/a", "/a", "/a", "/b", "/b", "/b", "/a?x=1", "/private"),
  fc.constantFrom(
    {},
    {},
    { Accept: "text/html", "User-Agent": "one" },
    { Accept: "text/html", "User-Agent": "two", Connection: "keep-alive" },
    { RSC: "1" },
    { Cookie: "x=1; beta=1" },
    { Cookie: "x=2;beta=0" },
    { Cookie: "__prerender_bypass=1" },
    { Accept: "text/html", Cookie: "x=1" },
    { Accept: "text/html", Cookie: "x=2", "If-None-Match": '"a"' },
    { Accept: "text/html", Cookie: "x=3; __prerender_bypass=1" },
    { "X-Team": "a" },
    { "X-Forwarded-For": "203.0.113.9" },
    { "X-Selvedge-Region": "fra1" },
    { "If-None-Match": '"a"' },
    { "Cache-Control": "max-age=5" },
    { Authorization: "Basic eDp5" },
    { Range: "bytes=0-0" },
    { Host: "preview.localhost" },
    { "X-Forwarded-Prefix": "/shop" },
    { "If-None-Match": '"old"', Priority: "u=0, i" },
  ),
  fc.constantFrom("GET", "GET", "GET", "HEAD"),
);
const plainRequest = plainParts.map(([target, headers, method]) =>
  request(target, headers, method),
);

/** Over HTTP/2 there is no `Connection`, and a browser gives each cookie a line of its own. */
function forVisitor(protocol, [target, given, method = "GET", body = ""]) {
  if (protocol !== "h2") return { target, method, body, headers: given };
  const { Connection: _, Cookie, ...headers } = given;
  return { target, method, body, headers: { cookie: Cookie?.split(/; ?/), ...headers } };
}

/** What a visitor has been sent, less what may differ. */
async function answerTo(visitor, parts) {
  const { status, headers, body, isWhole } = await visitor.ask(forVisitor(visitor.protocol, parts));
  const { date, "x-vercel-id": id, ...fixed } = Object.fromEntries(Object.entries(headers));
  const region = id?.split("::")[0];
  const year = date?.replace(/.* (20\d\d) .*/, "$1");
  return { status, headers: fixed, region, year, body: body.toString("latin1"), isWhole };
}

const HIDDEN = request("/a");
const chunked = `${HIDDEN.length.toString(16)}\r\n${HIDDEN}\r\n0\r\n\r\n`;
const oddRequest = fc.constantFrom(
  request("/a", { "Content-Length": HIDDEN.length }, "POST", HIDDEN),
  request("/a", { "Content-Length": HIDDEN.length }, "GET", HIDDEN),
  request("/private", { "content-length": `0${HIDDEN.length} ` }, "PUT", HIDDEN),
  request("/a", { "Transfer-Encoding": "chunked" }, "POST", chunked),
  request("/a", { "Transfer-Encoding": "chunked", "Content-Length": 1 }, "GET", chunked),
  request("/a", { "Content-Length": "1", "content-length": "2" }, "GET", "ab"),
  request("/a", { "Content-Length": "-1" }),
  request("/a", { Connection: "close" }),
  request("/a", { "Proxy-Connection": "close" }),
  request("/a", { Connection: "keep-alive, accept", Accept: "text/html" }),
  request("/a", { Connection: "Upgrade", Upgrade: "h2c" }),
  request("/a", { Expect: "nothing" }),
  request("/a", { host: "preview.localhost" }),
  request("/a", { "X-Folded": "a\r\n b" }),
  request("/a", { "X Space": "a" }),
  request("/a", { "X-Nul": "a\0b" }),
  request("/a", { "X-Bare": "a\nAuthorization: b" }),
  request("/a", { "X-Long": "a".repeat(20_000) }),
  request("/a", {}, "get"),
  request("/a b"),
  request("http://preview.localhost/a"),
  `\r\n${HIDDEN}`,
  HIDDEN.replace("1.1", "1.0"),
  HIDDEN.replace(": ", ":\t"),
  "GET /a HTTP/1.1\r\nAccept: */*\r\n\r\n",
);

const cuts = fc.array(fc.nat(400), { maxLength: 3 });
const changes = [
  fc.record({ deleted: fc.constantFrom("a", "b", "other") }),
  fc.record({ seconds: fc.constantFrom(1, 7, 61) }),
  fc.record({ rules: fc.constantFrom(...RULE_SETS) }),
  fc.record({ firewall: fc.constantFrom(...FIREWALLS) }),
];
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({ batch: fc.array(plainRequest, { minLength: 1, maxLength: 5 }), cuts }),
  },
  { weight: 3, arbitrary: fc.record({ odd: oddRequest, cuts }) },
  ...changes,
);

async function change(site, { deleted, seconds, rules, firewall }) {
  if (deleted) site.delete(deleted);
  if (seconds) site.advance(seconds);
  if (rules) site.setRules(rules);
  if (firewall) await site.setFirewall(firewall);
}

/** Carries out a step, and returns what came back. */
async function take(site, { batch, odd, cuts, ...rest }) {
  await change(site, rest);
  if (!site.wire || site.wire.socket.destroyed)
    site.wire = await openWire(site.edge.tlsPort ?? site.port, site.ca);
  const { wire } = site;
  let text = "";
  if (odd) {
    text += (await ask(wire, HIDDEN)) + (await ask(wire, HIDDEN));
    await wire.write(odd, cuts);
    text += (await wire.readUntil("")) + (await ask(wire, HIDDEN));
    // It may be off the fast path for good.
    wire.socket.destroy();
  }
  // One at a time first, so that no two fetches race and both edges hold the same copies.
  for (const one of batch ?? []) text += await ask(wire, one);
  // Alone in its read, a request passes by Node's parser.
  for (const one of batch ?? []) text += await ask(wire, one, [one.length]);
  if (batch) text += (await ask(wire, batch.join(""))) + (await ask(wire, batch.join(""), cuts));
  // After a change, the requests that were last being repeated.
  if (!batch && !odd) for (const one of site.batch ?? []) text += await ask(wire, one);
  site.batch = batch ?? site.batch;
  return comparable(text);
}

test.each([
  ["vercel", "plain"],
  ["standard", "plain"],
  ["vercel", "tls"],
])(
  "with split, pipelined and malformed requests, both paths give the same answers in the %s profile, over %s",
  { tags: "full", timeout: FUZZ_SCALE * 72_000 },
  async (cacheProfile, protocol) => {
    const options = {
      cacheProfile,
      trustedProxies: cacheProfile === "vercel" ? ["127.0.0.1"] : [],
      isSecure: protocol === "tls",
    };
    const fast = await startFastSite(options);
    const plain = await startFastSite({ ...options, fastPath: false });
    const { seed, numRuns } = runs(60);
    for (const one of fc.sample(step, { seed, numRuns }))
      expect(await take(fast, one), JSON.stringify(one)).toBe(await take(plain, one));
    expect(fast.edge.fastHits()).toBeGreaterThan(numRuns / 3);
    for (const path of ["/a", "/b", "/private"])
      expect(fast.origin.count(path)).toBe(plain.origin.count(path));
  },
);

const oddStream = fc.constantFrom(
  ["/a", {}, "GET", "a body"],
  ["/a", { "content-length": "0" }],
  ["/a", {}, "POST"],
  ["/a", { expect: "nothing" }],
  ["/a", { host: "preview.localhost" }],
  ["/a", { accept: ["text/html", "*/*"] }],
  ["/a", { "user-agent": "one", "x-team": ["a", "b"] }],
  ["/a", { Cookie: `${"a=1; ".repeat(200)}beta=1` }],
  ["/a", { Cookie: "a=1; _vercel_no_cache=1" }],
  ["/a", { Cookie: "a=1; ".repeat(1001).trim() }],
  ["/a", { "x-long": "a".repeat(20_000) }],
  ["/a", { "x-vercel-id": "fra1::1" }],
);

test.each(["vercel", "standard"])(
  "over HTTP/2, both paths give the same answers in the %s profile",
  { tags: "full", timeout: FUZZ_SCALE * 72_000 },
  async (cacheProfile) => {
    const trustedProxies = cacheProfile === "vercel" ? ["127.0.0.1"] : [];
    const batch = fc.array(fc.oneof({ weight: 3, arbitrary: plainParts }, oddStream), {
      minLength: 1,
      maxLength: 5,
    });
    const { seed, numRuns } = runs(40);
    const steps = fc.sample(fc.oneof({ weight: 8, arbitrary: fc.record({ batch }) }, ...changes), {
      seed,
      numRuns,
    });
    async function answers(fastPath) {
      const site = await startFastSite({ cacheProfile, trustedProxies, fastPath, isSecure: true });
      const visitor = site.connect("h2");
      const seen = [];
      let asked = [];
      for (const one of steps) {
        await change(site, one);
        // After a change, the requests that were last being repeated.
        asked = one.batch ?? asked;
        for (const parts of [["/a", {}], ...asked, ...asked, ...asked])
          seen.push([JSON.stringify(parts).slice(0, 200), await answerTo(visitor, parts)]);
      }
      expect(site.edge.fastHits("h2") > numRuns).toBe(fastPath);
      return [...seen, ["/a", "/b"].map((path) => site.origin.count(path))];
    }
    const [fast, long] = [await answers(true), await answers(false)];
    for (const [at, one] of fast.entries()) expect(one).toEqual(long[at]);
  },
);

test.each(PROTOCOLS)(
  "over %s, an image is repeated just as the long way serves it",
  async (protocol) => {
    const [red, green] = [await picture("red"), await picture("green")];
    const target = imagePath("/hero.png");
    async function answers(fastPath) {
      const site = await startFastSite({ fastPath, isSecure: true });
      const paint = (body) => site.origin.reply("/hero.png", { body });
      paint(red);
      site.deploy({ images: { sizes: [64], minimumCacheTTL: 60 } });
      const visitor = site.connect(protocol);
      const { etag } = (await answerTo(visitor, [target, WEBP])).headers;
      const seen = [];
      async function askAll() {
        for (const parts of [
          [target, WEBP],
          [target, { accept: "*/*" }],
          [target, { ...WEBP, "if-none-match": etag }],
          [target, WEBP, "HEAD"],
          [target, { ...WEBP, "user-agent": "selvedge-images" }],
        ])
          for (const _turn of [1, 2, 3]) seen.push(await answerTo(visitor, parts));
      }
      await askAll();
      site.advance(7);
      await askAll();
      site.deploy({
        images: { sizes: [64], minimumCacheTTL: 60, contentDispositionType: "inline" },
      });
      await askAll();
      // Another visitor has it renewed. The log has not moved, so it gets the number of the first copy.
      for (const colour of [green, red]) {
        paint(colour);
        site.advance(61);
        for (const headers of [WEBP, { accept: "*/*" }])
          await site.nextHit(target, { ...headers, host: "web.localhost" });
        await askAll();
      }
      paint(green);
      site.purge({ selector: "srcImages", values: ["/hero.png"] });
      await askAll();
      expect(site.edge.fastHits("images") > 30).toBe(fastPath);
      return seen;
    }
    expect(await answers(true)).toEqual(await answers(false));
  },
);

test("a static file is repeated just as the long way serves it, until it is purged", async () => {
  const dataFolder = temporaryFolder();
  const { files } = openFileStores(dataFolder);
  async function file(text) {
    const hash = await files.put([Buffer.from(text)]);
    return { hash, bytes: text.length, contentType: "text/html" };
  }
  const index = await file("thread ".repeat(1000));
  const listed = {
    "/index.html": index,
    "/404.html": await file("none"),
    "/last": await file("THE END"),
  };
  const manifest = await files.put([Buffer.from(JSON.stringify({ files: listed }))]);
  const requests = [
    request("/"),
    request("/", { "Accept-Encoding": "br" }),
    request("/", { "If-None-Match": `"${index.hash.slice(0, 32)}"` }),
    request("/", {}, "HEAD"),
    request("/missing"),
  ];
  async function answers(fastPath) {
    const site = await startFastSite({ fastPath, dataFolder });
    site.deploy({ originUrl: null, manifest });
    const wire = await openWire(site.port);
    let text = "";
    for (const change of [() => {}, () => site.advance(5), () => site.delete("*")]) {
      change();
      for (const one of [...requests, ...requests]) text += await ask(wire, one);
    }
    expect(site.edge.fastHits() > 30).toBe(fastPath);
    return comparable(text);
  }
  expect(await answers(true)).toBe(await answers(false));
});

test.each(PROTOCOLS)(
  "over %s, a repeated hit is logged and counted just as one that goes the long way",
  async (protocol) => {
    const personal = [
      { "X-Forwarded-For": "203.0.113.9", "X-Empty": "", Cookie: "a=1; b=2" },
      { "X-Forwarded-For": "198.51.100.1", "User-Agent": "one  two" },
      ...(protocol === "h2"
        ? [{ "x-team": ["one", "two"] }]
        : [
            { "User-Agent": "one", "user-agent": "two" },
            { "User-Agent": "\tone ", Cookie: " a=1 \t" },
          ]),
    ].map((headers) => ["/a?token=1", headers]);
    const requests = [...fc.sample(plainParts, { seed: 7, numRuns: 60 }), ...personal];
    async function logged(fastPath) {
      const site = await startFastSite({ fastPath, trustedProxies: ["127.0.0.1"], isSecure: true });
      site.setRules([...RULE_SETS[1], ...RULE_SETS[2]]);
      await site.setFirewall({ rules: [FIREWALLS[1].rules[0], FIREWALLS[1].rules[3]] });
      const visitor = site.connect(protocol);
      for (const one of requests) for (let time = 0; time < 3; time++) await answerTo(visitor, one);
      await answerTo(visitor, ["/_selvedge/v1/health", {}]);
      expect(site.edge.fastHits() > 60).toBe(fastPath);
      site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
      const { logs, slices } = site.sent.find(({ kind }) => kind === "traffic").request;
      const log = JSON.parse(JSON.stringify(logs[0].requests));
      const { actions, matches } = slices.find(({ counts }) => counts.firewall).counts.firewall;
      const counted = [actions, Object.fromEntries(matches)];
      return [counted, log.map(({ id, atMs, phases, ...facts }) => facts)];
    }
    expect(await logged(true)).toEqual(await logged(false));
  },
);
