import fc from "fast-check";
import { expect, test } from "vitest";
import { openFileStores } from "@/lib/net/file-store";
import { firewallRule, rateLimit, when } from "@/test/support/firewall";
import { FUZZ_SCALE, runs } from "@/test/support/fuzz";
import { temporaryFolder } from "@/test/support/temporary-folder";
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

const plainRequest = fc
  .tuple(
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
      { "X-Team": "a" },
      { "X-Forwarded-For": "203.0.113.9" },
      { "X-Selvedge-Region": "fra1" },
      { "If-None-Match": '"a"' },
      { "Cache-Control": "max-age=5" },
      { Authorization: "Basic eDp5" },
      { Range: "bytes=0-0" },
      { Host: "preview.localhost" },
    ),
    fc.constantFrom("GET", "GET", "GET", "HEAD"),
  )
  .map(([target, headers, method]) => request(target, headers, method));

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
const step = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.record({ batch: fc.array(plainRequest, { minLength: 1, maxLength: 5 }), cuts }),
  },
  { weight: 3, arbitrary: fc.record({ odd: oddRequest, cuts }) },
  fc.record({ deleted: fc.constantFrom("a", "b", "other") }),
  fc.record({ seconds: fc.constantFrom(1, 7, 61) }),
  fc.record({ rules: fc.constantFrom(...RULE_SETS) }),
  fc.record({ firewall: fc.constantFrom(...FIREWALLS) }),
);

/** Carries out a step, and returns what came back. */
async function take(site, { batch, odd, cuts, deleted, seconds, rules, firewall }) {
  if (deleted) site.delete(deleted);
  if (seconds) site.advance(seconds);
  if (rules) site.setRules(rules);
  if (firewall) await site.setFirewall(firewall);
  if (!site.wire || site.wire.socket.destroyed) site.wire = await openWire(site.port);
  const { wire } = site;
  let text = "";
  if (odd) {
    text += (await ask(wire, HIDDEN)) + (await ask(wire, HIDDEN));
    await wire.write(odd, cuts);
    text += (await wire.readUntil("")) + (await ask(wire, ""));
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

test.each(["vercel", "standard"])(
  "with split, pipelined and malformed requests, both paths give the same answers in the %s profile",
  { tags: "full", timeout: FUZZ_SCALE * 72_000 },
  async (cacheProfile) => {
    const options = {
      cacheProfile,
      trustedProxies: cacheProfile === "vercel" ? ["127.0.0.1"] : [],
    };
    const fast = await startFastSite(options);
    const plain = await startFastSite({ ...options, fastPath: false });
    const { seed, numRuns } = runs(120);
    for (const one of fc.sample(step, { seed, numRuns }))
      expect(await take(fast, one), JSON.stringify(one)).toBe(await take(plain, one));
    expect(fast.edge.fastHits()).toBeGreaterThan(numRuns / 4);
    for (const path of ["/a", "/b", "/private"])
      expect(fast.origin.count(path)).toBe(plain.origin.count(path));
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

test("a repeated hit is logged and counted just as one that goes the long way", async () => {
  const personal = [
    request("/a?token=1", { "X-Forwarded-For": "203.0.113.9", "X-Empty": "", Cookie: " a=1 \t" }),
    request("/a?token=1", { "X-Forwarded-For": "198.51.100.1", "User-Agent": "\tone  two " }),
    request("/a?token=1", { "User-Agent": "one", "user-agent": "two" }),
  ];
  const requests = [...fc.sample(plainRequest, { seed: 7, numRuns: 60 }), ...personal];
  async function logged(fastPath) {
    const site = await startFastSite({ fastPath, trustedProxies: ["127.0.0.1"] });
    site.setRules([...RULE_SETS[1], ...RULE_SETS[2]]);
    await site.setFirewall({ rules: [FIREWALLS[1].rules[0], FIREWALLS[1].rules[3]] });
    const wire = await openWire(site.port);
    for (const one of requests) for (let time = 0; time < 3; time++) await ask(wire, one);
    expect(site.edge.fastHits() > 60).toBe(fastPath);
    site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
    const { logs, slices } = site.sent.find(({ kind }) => kind === "traffic").request;
    const log = JSON.parse(JSON.stringify(logs[0].requests));
    const { actions, matches } = slices.find(({ counts }) => counts.firewall).counts.firewall;
    const counted = [actions, Object.fromEntries(matches)];
    return [counted, log.map(({ id, atMs, phases, ...facts }) => facts)];
  }
  expect(await logged(true)).toEqual(await logged(false));
});
