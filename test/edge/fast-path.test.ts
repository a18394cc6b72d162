import { once } from "node:events";
import { expect, test } from "vitest";
import { BARRING_FIELDS, DECIDING_FIELDS } from "@/lib/edge/pipeline/fast/read-head";
import { cachePolicy } from "@/lib/protocol/cache/cache-policy";
import { chooseEncoding } from "@/lib/protocol/http/compression";
import { ask, LAST, RULE_SETS, startFastSite } from "../support/fast-site";
import { page } from "../support/origin";
import { addNeighbour, NEIGHBOUR, PROJECT } from "../support/site";
import { openWire, request } from "../support/wire";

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

test("a visitor who closes its side after asking still gets the answer", async () => {
  const site = await startFastSite();
  const wire = await warm(site);
  const before = site.edge.fastHits();
  wire.socket.end(request("/a"));
  expect(await wire.readUntil("a 1 undefined")).toContain("x-vercel-cache: HIT");
  expect(site.edge.fastHits()).toBe(before + 1);
});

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
