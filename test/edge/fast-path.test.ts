import fc from "fast-check";
import { expect, test } from "vitest";
import { BARRING_FIELDS, DECIDING_FIELDS } from "@/lib/edge/fast/read-head";
import { cachePolicy } from "@/lib/protocol/cache-policy";
import { chooseEncoding } from "@/lib/protocol/compression";
import { page } from "../support/origin";
import { rulesOf } from "../support/rules";
import { PROJECT, startSite } from "../support/site";
import { openWire, request } from "../support/wire";

/** It is never cached, so it also shows that a connection gets fast hits again after a miss. */
const LAST = request("/last");

const RULE_SETS = [
  [],
  [{ src: "/(.*)", headers: { "x-path": "$1" } }],
  [{ src: "/a", has: [{ type: "cookie", key: "beta", value: "1" }], dest: "/b" }],
  [{ src: "/(.*)", missing: [{ type: "header", key: "x-team" }], headers: { "x-guest": "1" } }],
  [{ src: "/a", has: [{ type: "header", key: "x-vercel-id", value: "fra1.*" }], status: 403 }],
];

async function start(options = {}) {
  const site = await startSite({ logRate: 0, ...options });
  const reply = (name, headers) => (seen) =>
    page(`${name} ${site.origin.count(`/${name}`)} ${seen.headers.rsc}`, [name], headers);
  site.origin.reply("/a", reply("a", { etag: '"a"', link: ["<x>", "<y>"], "x-name": "caf\xe9" }));
  site.origin.reply("/b", reply("b", { vary: "rsc" }));
  site.origin.reply("/private", { body: "private" });
  site.origin.reply("/last", { body: "THE END" });
  const setRules = (routes) =>
    site.change({ kind: "rules", rules: { projectId: PROJECT.id, live: rulesOf(routes) } });
  return { ...site, setRules };
}

/** Sends text and then a request that marks the end, and returns all the responses. */
async function ask(wire, text, cuts = []) {
  await wire.write(text + LAST, cuts);
  return wire.readUntil("THE END");
}

/** Leaves out what may differ: ids, the order of unlike headers and the case of their names. */
function comparable(text) {
  return text.replace(/HTTP\/1\.1 \d+ .*?\r\n\r\n/gs, (head) => {
    const lines = head
      .split("\r\n")
      .map((line) => line.replace(/^[\w-]+:/, (name) => name.toLowerCase()));
    const nameOf = (line) => line.split(":")[0];
    return `${lines
      .sort((one, other) => nameOf(one).localeCompare(nameOf(other)))
      .join("\n")
      .replace(/::\w{5}-\d+-\w{12}/, "::id")
      .replace(/date: .* 20(2\d|[4-9]\d) .*/, "date: now")}\n`;
  });
}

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
);

/** Carries out a step, and returns what came back. */
async function take(site, { batch, odd, cuts, deleted, seconds, rules }) {
  if (deleted) site.delete(deleted);
  if (seconds) site.advance(seconds);
  if (rules) site.setRules(rules);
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
  if (batch) text += (await ask(wire, batch.join(""))) + (await ask(wire, batch.join(""), cuts));
  // After a change, the requests that were last being repeated.
  if (!batch && !odd) for (const one of site.batch ?? []) text += await ask(wire, one);
  site.batch = batch ?? site.batch;
  return comparable(text);
}

test.each(["vercel", "standard"])(
  "with split, pipelined and malformed requests, both paths give the same answers in the %s profile",
  async (cacheProfile) => {
    const fast = await start({ cacheProfile });
    const plain = await start({ cacheProfile, fastPath: false });
    const numRuns = Number(process.env.FUZZ_STEPS ?? 120);
    for (const one of fc.sample(step, { seed: Number(process.env.FUZZ_SEED ?? 8), numRuns }))
      expect(await take(fast, one), JSON.stringify(one)).toBe(await take(plain, one));
    expect(fast.edge.fastHits()).toBeGreaterThan(numRuns / 4);
    for (const path of ["/a", "/b", "/private"])
      expect(fast.origin.count(path)).toBe(plain.origin.count(path));
  },
  Number(process.env.FUZZ_STEPS ?? 120) * 600,
);

/** A connection on which the next request for `/a` takes the fast path. */
async function warm(site, text = request("/a")) {
  const wire = await openWire(site.port);
  await expect.poll(async () => (await ask(wire, text)) && site.edge.fastHits()).toBeGreaterThan(0);
  return wire;
}

test.each([
  ["an invalidation", (site) => site.invalidate("a"), "STALE"],
  ["a purge of everything", (site) => site.purge({ selector: "all" }), "MISS"],
  ["a deployment", (site) => site.deploy({}), "MISS"],
  [
    "a new snapshot",
    ({ edge, snapshot }) =>
      edge.receive({ type: "snapshot", snapshot: { ...snapshot, epoch: "2" } }),
    "MISS",
  ],
])("no hit is repeated after %s", async (_what, change, result) => {
  const site = await start();
  const wire = await warm(site);
  change(site);
  expect(await ask(wire, request("/a"))).toContain(`x-vercel-cache: ${result}\r\nx-vercel-id`);
  expect(await ask(wire, "")).not.toContain("x-vercel-cache: HIT");
});

test("a newer copy with another Vary takes the place of the one that was being repeated", async () => {
  const site = await start();
  const wire = await warm(site, request("/b"));
  site.origin.reply("/b", page("for everyone"));
  await site.get("/b", { host: "web.localhost", rsc: "1" });
  expect(await ask(wire, request("/b"))).toContain("for everyone");
});

test("a repeated hit has the encoding that its own request asks for", async () => {
  const site = await start();
  site.origin.reply("/text", page("thread ".repeat(1000), [], { "content-type": "text/plain" }));
  const encoded = request("/text", { "Accept-Encoding": "br" });
  const wire = await warm(site, encoded);
  const length = (text) => Number(/content-length: (\d+)/.exec(text)[1]);
  for (let time = 0; time < 3; time++) {
    const text = await ask(wire, encoded);
    expect(text).toContain("content-encoding: br");
    expect(length(text)).toBeLessThan(100);
    expect(await ask(wire, request("/text"))).toContain("thread ".repeat(1000));
  }
});

test("a visitor who closes its side after asking still gets the answer", async () => {
  const site = await start();
  const wire = await warm(site);
  const before = site.edge.fastHits();
  wire.socket.end(request("/a"));
  expect(await wire.readUntil("a 1 undefined")).toContain("x-vercel-cache: HIT");
  expect(site.edge.fastHits()).toBe(before + 1);
});

test("a visitor who does not read gets every byte in order, and the edge does not run ahead", async () => {
  const site = await start();
  const body = `${"x".repeat(1 << 20)}!`;
  site.origin.reply("/large", page(body));
  const wire = await warm(site, request("/large"));
  const before = site.edge.fastHits();
  wire.socket.pause();
  await wire.write(request("/large").repeat(40) + LAST);
  expect(site.edge.fastHits() - before).toBeLessThan(20);
  wire.socket.resume();
  const bodies = (await wire.readUntil("THE END")).match(/\r\n\r\nx+!/g);
  expect(bodies.map(({ length }) => length - 4)).toEqual(Array(40).fill(body.length));
});

test("repeated hits are counted exactly, with their bytes and their rules", async () => {
  const site = await start();
  site.setRules(RULE_SETS[1]);
  const wire = await openWire(site.port);
  await ask(wire, request("/a"));
  for (let time = 0; time < 5; time++) await ask(wire, request("/a").repeat(10));
  expect(site.edge.fastHits()).toBeGreaterThanOrEqual(40);
  site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
  const [{ counts }] = site.sent.find(({ kind }) => kind === "traffic").request.slices;
  expect(counts.paths[0]).toEqual([
    "/a",
    { requests: 51, hits: 50, bytes: 51 * "a 1 undefined".length },
  ]);
  expect(counts.rules[0][1].matches).toBe(counts.requests);
});

test.each(["vercel", "standard"])("the fast path knows each field that %s reads", (profile) => {
  const read = new Set();
  const headers = new Proxy({}, { get: (_target, name) => void read.add(name) });
  const policy = cachePolicy(profile);
  policy.bypassReason({ method: "GET", target: "/", headers }, PROJECT);
  policy.wishes(headers, PROJECT);
  policy.isNotModified(headers, 200, {});
  chooseEncoding(headers);
  const known = [...DECIDING_FIELDS, ...BARRING_FIELDS, "cookie"];
  expect(known).toEqual(expect.arrayContaining([...read, ...policy.keyFields]));
});
