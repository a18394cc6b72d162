import { once } from "node:events";
import http2 from "node:http2";
import { expect, onTestFinished, test } from "vitest";
import { BARRING_FIELDS, DECIDING_FIELDS } from "@/lib/edge/pipeline/fast/read-head";
import { cachePolicy } from "@/lib/protocol/cache/cache-policy";
import { chooseEncoding } from "@/lib/protocol/http/compression";
import { ask, LAST, RULE_SETS, startFastSite } from "../support/fast-site";
import { page } from "../support/origin";
import { rulesOf } from "../support/rules";
import { addNeighbour, deployment, NEIGHBOUR, PROJECT } from "../support/site";
import { PROTOCOLS } from "../support/visitors";
import { openWire, request } from "../support/wire";

/** A connection on which the next request for `/a` takes the fast path. */
async function warm(site, text = request("/a")) {
  const wire = await openWire(site.edge.tlsPort ?? site.port, site.ca);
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
  const site = await startFastSite();
  const wire = await warm(site);
  change(site);
  expect(await ask(wire, request("/a"))).toContain(`x-vercel-cache: ${result}\r\nx-vercel-id`);
  expect(await ask(wire, "")).not.toContain("x-vercel-cache: HIT");
});

test("a newer copy with another Vary takes the place of the one that was being repeated", async () => {
  const site = await startFastSite();
  const wire = await warm(site, request("/b"));
  site.origin.reply("/b", page("for everyone"));
  await site.get("/b", { host: "web.localhost", rsc: "1" });
  expect(await ask(wire, request("/b"))).toContain("for everyone");
});

test("a visitor who hangs up on a pipeline leaves no URL with the body of another", async () => {
  const site = await startFastSite();
  addNeighbour(site);
  site.origin.reply("/c", page("the neighbour's"));
  await site.get("/a", { host: "web.localhost" });
  await site.get("/c", NEIGHBOUR);
  const held = site.origin.hold("/b");
  const wire = await openWire(site.port);
  await wire.write(request("/a") + request("/b") + request("/c", { Host: NEIGHBOUR.host }));
  await Promise.all([wire.readUntil("a 1 undefined"), held.requested]);
  wire.socket.end();
  await once(wire.socket, "close");
  held.release();
  const other = await warm(site);
  for (let time = 0; time < 3; time++)
    expect(await ask(other, request("/b"))).toContain("\r\n\r\nb 1 undefined");
});

test("a repeated hit has the encoding that its own request asks for", async () => {
  const site = await startFastSite();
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

test.each([false, true])(
  "a visitor who closes its side after asking still gets the answer (TLS: %s)",
  async (isSecure) => {
    const site = await startFastSite({ isSecure });
    const wire = await warm(site);
    const before = site.edge.fastHits();
    wire.socket.end(request("/a"));
    expect(await wire.readUntil("a 1 undefined")).toContain("x-vercel-cache: HIT");
    expect(site.edge.fastHits()).toBe(before + 1);
  },
);

test("a visitor who does not read gets every byte in order, and the edge does not run ahead", async () => {
  const site = await startFastSite();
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

test("over TLS, hits that wait for one another keep their own bodies, and the edge does not run ahead", async () => {
  const site = await startFastSite({ isSecure: true });
  const names = ["x", "y", "z"];
  for (const name of names) site.origin.reply(`/${name}`, page(`${name.repeat(100_000)}!`));
  const each = names.map((name) => request(`/${name}`)).join("");
  const wire = await warm(site, each);
  const before = site.edge.fastHits();
  wire.socket.pause();
  for (let time = 0; time < 10; time++) await wire.write(each);
  for (let time = 0; time < 50; time++)
    for (const name of names) await wire.write(request(`/${name}`));
  expect(site.edge.fastHits() - before).toBeGreaterThan(1);
  expect(site.edge.fastHits() - before).toBeLessThan(120);
  await wire.write(LAST);
  wire.socket.resume();
  const bodies = (await wire.readUntil("THE END")).match(/(?<=\r\n\r\n)(?:x+|y+|z+)!/g);
  expect(bodies.map((body) => body[0] + body.length)).toEqual(
    Array(60).fill(["x100001", "y100001", "z100001"]).flat(),
  );
});

/** An HTTP/2 connection on which `/a` has a memo, and whose visitor then lets no body through. */
async function stalledSession(site) {
  const session = http2.connect(`https://127.0.0.1:${site.edge.tlsPort}`, { ca: site.ca });
  onTestFinished(() => session.destroy());
  const open = () => session.request({ ":path": "/a" }).on("error", () => {});
  while (site.edge.fastHits("h2") === 0) await open().toArray();
  await new Promise((resolve) => session.settings({ initialWindowSize: 0 }, resolve));
  return { session: session.on("error", () => {}), open };
}

test("over HTTP/2, a repeated hit may be reset with any code, and is let go if it stalls", async () => {
  const site = await startFastSite({ isSecure: true, originTimeoutMs: 300 });
  const { open } = await stalledSession(site);
  const [reset, stalled] = [open(), open()];
  await Promise.all([once(reset, "response"), once(stalled, "response")]);
  expect(site.edge.fastHits("h2")).toBe(3);
  reset.close(http2.constants.NGHTTP2_PROTOCOL_ERROR);
  await expect.poll(() => stalled.rstCode).toBe(http2.constants.NGHTTP2_INTERNAL_ERROR);
});

test("repeated hits that an HTTP/2 visitor does not take count against the connections' memory", async () => {
  const site = await startFastSite({ isSecure: true, connectionBytes: 4 << 20 });
  site.origin.reply("/a", page("x".repeat(100_000)));
  const { session, open } = await stalledSession(site);
  for (let count = 0; count < 60; count++) open();
  await expect.poll(() => session.destroyed).toBe(true);
  expect(site.edge.fastHits("h2")).toBeGreaterThan(10);
});

test("the same lines get the copy of their own scheme, on each protocol", async () => {
  const site = await startFastSite({ isSecure: true });
  site.origin.reply("/", ({ headers }) => page(headers["x-forwarded-proto"]));
  const visitors = PROTOCOLS.map(site.connect);
  for (const _turn of [1, 2, 3, 4]) {
    const bodies = [];
    for (const visitor of visitors) bodies.push(String((await visitor.ask({ target: "/" })).body));
    expect(bodies).toEqual(["http", "https", "https"]);
  }
  expect(["all", "tls", "h2"].map(site.edge.fastHits)).toEqual([7, 2, 3]);
});

const setProject = (site, fields) =>
  site.change({ kind: "project", project: { ...PROJECT, ...fields } });
const setRules = (site, projectId, routes) =>
  site.change({ kind: "rules", rules: { projectId, live: rulesOf(routes) } });

/** Gives the team another project, whose every page is its own `/b`. */
function addSibling(site, fields) {
  const own = deployment("dpl_sibling", site.origin.url, "production", "prj_3");
  site.change({ kind: "deployment", deployment: own });
  const named = { id: "prj_3", answersUnknownHosts: false, productionDeploymentId: own.id };
  setProject(site, { ...named, hostnames: ["sibling.localhost"], ...fields });
  setRules(site, "prj_3", [{ src: "/a", dest: "/b" }]);
}

/** A site whose `/a` at `host` is being repeated: from memory, or from disk between the other pages that `next` asks for. */
async function repeating(from, host, prepare) {
  const onDisk = { cacheBytes: 300_000, diskCacheBytes: 2 ** 26, regions: ["iad1"], logRate: 0 };
  const site = await startFastSite(from === "disk" ? onDisk : {});
  site.origin.reply("/a", page("a".padEnd(30_000), [], { "cdn-cache-control": "max-age=60" }));
  prepare?.(site);
  await site.get("/a", { host });
  async function next() {
    for (let other = 0; from === "disk" && other < 60; other++) await site.get(`/a?${other}`);
    const kind = from === "disk" ? "fromDisk" : "all";
    const before = site.edge.fastHits(kind);
    const { status, body } = await site.get("/a", { host });
    return site.edge.fastHits(kind) > before ? "repeated" : status === 200 ? body[0] : status;
  }
  await expect.poll(next, { interval: 1 }).toBe("repeated");
  return { site, next };
}

test.each([
  ["memory", "web.localhost"],
  ["memory", "unknown.test"],
  ["disk", "web.localhost"],
])("a memo in %s for %s outlives all that another team publishes", async (from, host) => {
  const { site, next } = await repeating(from, host);
  addNeighbour(site);
  setRules(site, "prj_2", [{ src: "/a", status: 410 }]);
  site.change({ kind: "project-removed", projectId: "prj_2" });
  // A report sweeps the memos.
  site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
  expect(await next()).toBe("repeated");
});

const withWildcard = (site) => setProject(site, { hostnames: ["*.shop.test"] });
const rewritingToSibling = (site) => {
  addSibling(site);
  setRules(site, "prj_3", []);
  site.setRules([{ src: "/a", dest: "http://sibling.localhost/a" }]);
};

test.each([
  [
    "takes its name from under a wildcard",
    "memory",
    "a.shop.test",
    withWildcard,
    { hostnames: ["a.shop.test"] },
  ],
  [
    "takes its name from under a wildcard",
    "disk",
    "a.shop.test",
    withWildcard,
    { hostnames: ["a.shop.test"] },
  ],
  ["takes a name that was nobody's", "memory", "sibling.localhost", undefined, {}],
  [
    "begins to answer for unknown hosts",
    "memory",
    "unknown.test",
    undefined,
    { answersUnknownHosts: true },
  ],
  ["that it is rewritten to changes", "memory", "web.localhost", rewritingToSibling, {}],
])("a memo ends when another project %s (%s)", async (_what, from, host, prepare, fields) => {
  const { site, next } = await repeating(from, host, prepare);
  addSibling(site, fields);
  expect(await next()).toBe("b");
});

test("a memo of a rewrite to an outside name ends when a project of the team takes that name", async () => {
  const { site, next } = await repeating("memory", "web.localhost", (site) => {
    // It leads back to this edge, where it is an unknown host.
    site.setRules([
      {
        src: "/a",
        has: [{ type: "host", value: "web.localhost" }],
        dest: `http://127.0.0.1:${site.port}/a`,
      },
    ]);
  });
  addSibling(site, { hostnames: ["127.0.0.1"] });
  expect(await next()).toBe("b");
});

test("a challenge is answered at a path that the origin's page had", async () => {
  const site = await startFastSite();
  const path = "/.well-known/acme-challenge/token";
  site.origin.reply(path, page("the origin's"));
  for (const _turn of [1, 2, 3]) await site.get(path, { host: "web.localhost" });
  const answers = [{ hostname: "web.localhost", token: "token", body: "ours" }];
  site.change({ kind: "acme-challenges", challenges: { orderId: "1", answers } });
  expect((await site.get(path, { host: "web.localhost" })).body).toBe("ours");
});

test("repeated hits are counted exactly, with their bytes and their rules", async () => {
  const site = await startFastSite();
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
  policy.directives(headers, PROJECT);
  policy.isNotModified(headers, 200, {});
  chooseEncoding(headers);
  const known = [...DECIDING_FIELDS, ...BARRING_FIELDS, "cookie"];
  expect(known).toEqual(expect.arrayContaining([...read, ...policy.keyFields]));
});
