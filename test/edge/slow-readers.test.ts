/** A visitor who reads slowly, or not at all, holds little memory and holds nobody up. `npm run soak` weighs it. */
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import http2 from "node:http2";
import { expect, onTestFinished, test, vi } from "vitest";
import { SLICE_BYTES } from "@/lib/edge/budgets/body-memory";
import { read } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { startSecureSite } from "@/test/support/secure-site";
import { addNeighbour, NEIGHBOUR } from "@/test/support/site";

const MB = 1024 * 1024;
const LARGE = Buffer.alloc(9 * MB, "0123456");

/** With one region of this size, a project has room for 38 MB of bodies outside the cache. */
async function startSmallSite(cacheBytes = 64 * MB) {
  const site = await startSecureSite({ regions: ["iad1"], cacheBytes });
  site.origin.reply("/large", page(LARGE));
  const session = http2.connect(`https://127.0.0.1:${site.edge.tlsPort}`, { ca: site.ca });
  onTestFinished(() => session.destroy());
  /** HTTP/2's flow control stops such a reader after 64 kB, where a socket's buffers would take megabytes. */
  async function stall(path, host = "web.localhost") {
    const stream = session.request({ ":path": path, ":authority": host }).on("error", () => {});
    const [headers] = await once(stream, "response");
    const rest = () => stream.toArray().then(Buffer.concat, () => "cut");
    return { stream, status: headers["cache-status"], rest };
  }
  const fetch = async (path, host) => (await stall(path, host)).rest();
  return { ...site, stall, fetch };
}

test("a hit is handed to TLS a slice at a time, since TLS copies what it is given", async () => {
  const site = await startSmallSite();
  const visitor = site.connect("tls");
  await visitor.ask({ target: "/large" });
  const written = [];
  function watch({ response }) {
    for (const name of ["write", "end"]) written.push(vi.spyOn(response, name).mock.calls);
  }
  subscribe("http.server.request.start", watch);
  onTestFinished(() => unsubscribe("http.server.request.start", watch));
  const { headers, body } = await visitor.ask({ target: "/large" });
  expect([headers["x-vercel-cache"], body.equals(LARGE)]).toEqual(["HIT", true]);
  expect(Math.max(...written.flat().map(([chunk]) => chunk.length))).toBe(SLICE_BYTES);
});

test("what stalled readers have not taken counts, so their later misses are not read ahead", {
  tags: "full",
}, async () => {
  const site = await startSmallSite(20 * MB);
  addNeighbour(site);
  const readers = [];
  for (let index = 0; index < 10; index++) {
    const reader = await site.stall(`/large?${index}`);
    readers.push(reader);
    if (reader.status.includes("stored")) await site.fetch(`/large?${index}`);
  }
  // Two are in the cache, and two more have been evicted from under their readers.
  expect(readers.map(({ status }) => /stored|no-room/.exec(status)[0])).toEqual([
    ...Array(4).fill("stored"),
    ...Array(6).fill("no-room"),
  ]);
  site.origin.reply("/", page("small"));
  for (const headers of [{}, NEIGHBOUR])
    expect((await site.get("/", headers)).cacheStatus).toContain("stored");

  for (const { rest } of readers) expect(LARGE.equals(await rest())).toBe(true);
  await expect.poll(async () => (await site.get("/large?last")).cache).toBe("HIT");
});

test("when the cache lets go of more than there is room for, the longest readers are cut off", {
  tags: "full",
}, async () => {
  const site = await startSmallSite();
  const readers = [];
  for (let index = 0; index < 5; index++) {
    await site.fetch(`/large?${index}`);
    readers.push(await site.stall(`/large?${index}`));
  }
  const first = site.connect("plain");
  while (site.edge.fastHits() === 0) await first.ask({ target: "/large?fast" });
  // The kernel's buffers grow on a connection that has been read fast, until they may take the whole body.
  const fast = site.connect("plain");
  await fast.ask({ target: "/small" });
  fast.pause();
  const unread = fast.ask({ target: "/large?fast" });
  await expect.poll(site.edge.fastHits).toBe(2);
  await new Promise(setImmediate);

  site.edge.receive({ type: "snapshot", snapshot: { ...site.snapshot, epoch: "second" } });
  const bodies = await Promise.all(readers.map(({ rest }) => rest()));
  fast.resume();
  bodies.push((await unread).body);
  expect(bodies.map((body) => body === "cut" || !body.equals(LARGE))).toEqual([
    ...[true, true],
    ...[false, false, false, false],
  ]);
});

test.each([
  [25, "and the other still gets it all", true],
  [80, "and the other is cut off once it is too far behind", false],
])(
  "of two who share a miss of %i MB, the reader goes on, %s",
  { tags: "full" },
  async (megabytes, _, isKept) => {
    const site = await startSmallSite();
    const body = Buffer.alloc(megabytes * MB, "0123456");
    const begun = site.origin.stream("/", page("").headers);
    const stalled = await site.stall("/");
    const reader = await site.stall("/");
    expect(reader.status).toContain("collapsed");
    (await begun).end(body);
    expect(body.equals(await reader.rest())).toBe(true);
    const rest = await stalled.rest();
    expect(rest !== "cut" && body.equals(rest)).toBe(isKept);
  },
);

test("a late and slow visitor of a fill gets the rest from the stored copy", async () => {
  const site = await startSmallSite();
  const begun = site.origin.stream("/", page("").headers);
  const first = await site.open("/");
  (await begun).write(LARGE.subarray(0, MB));
  await once(first, "readable");
  const late = await site.open("/");
  (await begun).end(LARGE.subarray(MB));
  for (const response of [first, late])
    expect((await read(response)).bytes.equals(LARGE)).toBe(true);
  expect(site.origin.count("/")).toBe(1);
});
