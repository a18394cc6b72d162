/** The edge's descriptors and its memory for connections are bounded, and one project cannot have them all. */
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import net from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { originError } from "@/lib/edge/model/edge-error";
import { LIMITS } from "@/lib/protocol/limits";
import { page } from "@/test/support/origin";
import { startSecureSite } from "@/test/support/secure-site";
import { addNeighbour, NEIGHBOUR, PROJECT } from "@/test/support/site";
import { PROTOCOLS } from "@/test/support/visitors";
import { openWire, request } from "@/test/support/wire";

const MB = 1024 * 1024;
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** `/hang` is never answered until the test does it. `hung` holds those responses while their connections last. */
async function startHangingSite(options = {}) {
  const site = await startSecureSite(options);
  addNeighbour(site);
  const hung = new Set();
  site.origin.reply("/", page("home"));
  site.origin.reply("/hang", (_request, response) => {
    if (!response.destroyed) hung.add(response.once("close", () => hung.delete(response)));
  });
  const neighbourGets = async (target) => {
    const headers = { Host: NEIGHBOUR.host };
    return `${(await site.connect("plain").ask({ target, headers })).body}`;
  };
  return { ...site, hung, neighbourGets };
}

test.each([undefined, "fra1"])(
  "only so many fetches go on after their visitors have left, with the shield %s",
  async (shieldRegion) => {
    const site = await startHangingSite();
    site.change({ kind: "project", project: { ...PROJECT, shieldRegion } });
    const visitors = many(300, () => site.connect("plain"));
    for (const [index, visitor] of visitors.entries())
      void visitor.ask({ target: `/hang?${index}` });
    await expect.poll(() => site.hung.size).toBe(300);
    for (const visitor of visitors) visitor.leave();
    await expect.poll(() => site.hung.size).toBe(LIMITS.unwatchedFetches);

    // Those that went on are stored, and make room for others.
    const { url } = [...site.hung][0].req;
    for (const response of site.hung) response.writeHead(200, page("").headers).end("late");
    expect((await site.nextHit(url, { host: "web.localhost" })).body).toBe("late");
    await site.get("/");
    site.invalidate("*");
    await site.nextHit("/");
  },
);

test("a fetch goes on for as long as anyone waits for it", async () => {
  const site = await startHangingSite({ descriptors: 120 });
  const leavers = many(10, () => site.connect("h2"));
  const ask = (visitor, index) => visitor.ask({ target: `/hang?${index}` });
  leavers.map(ask);
  await expect.poll(() => site.hung.size).toBe(10);
  const stayer = site.connect("h2");
  const answer = ask(stayer, 9);
  await stayer.ask({ target: "/" });
  for (const visitor of leavers) visitor.leave();
  // Six go on unwatched, which is a quarter of this edge's connections to origins.
  await expect.poll(() => site.hung.size).toBe(7);
  for (const response of site.hung) response.writeHead(200, page("").headers).end("late");
  expect(`${(await answer).body}`).toBe("late");
});

test("a project's connections to origins are bounded, WebSockets included, and the rest are told", async () => {
  const site = await startHangingSite({ descriptors: 200 });
  const visitor = site.connect("h2");
  const answers = many(40, (index) => visitor.ask({ target: `/hang?${index}` }));
  const { status, headers } = await answers.at(-1);
  expect([status, headers["x-vercel-error"], headers["retry-after"]]).toEqual([
    503,
    "PROJECT_OVERLOADED",
    "1",
  ]);
  await expect.poll(() => site.hung.size).toBe(32);
  const wire = await openWire(site.port);
  await wire.write(request("/live", { Connection: "Upgrade", Upgrade: "websocket" }));
  expect(await wire.readUntil("OVERLOADED\n")).toMatch(/^HTTP\/1.1 503 /);
  expect(await site.neighbourGets("/")).toBe("home");

  for (const response of site.hung) response.end();
  await Promise.all(answers);
  expect((await site.get("/")).body).toBe("home");
});

test("a connection that is still being made ends with its visitor", async () => {
  const site = await startHangingSite();
  // It never answers the TLS handshake.
  const silent = net.createServer();
  await once(silent.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void silent.close());
  site.deploy({ originUrl: `https://127.0.0.1:${silent.address().port}` });
  const visitor = site.connect("plain");
  void visitor.ask({ target: "/", method: "POST" });
  const [socket] = await once(silent, "connection");
  visitor.leave();
  await expect.poll(() => socket.resume().destroyed, { timeout: 8000 }).toBe(true);
});

test.each(PROTOCOLS)(
  "when descriptors run short, the project that has the most loses connections, over %s",
  { tags: "full" },
  async (protocol) => {
    const site = await startHangingSite({ descriptors: 200 });
    const begun = site.origin.stream("/events", { "content-type": "text/event-stream" });
    const events = await site.open("/events", NEIGHBOUR);
    const crowd = [];
    for (let count = 0; count < 100; count++) {
      const visitor = site.connect(protocol);
      crowd.push(visitor);
      await visitor.ask({ target: "/" });
      void visitor.ask({ target: "/hang" });
    }
    await expect.poll(() => crowd.filter(({ isOpen }) => isOpen()).length).toBeLessThan(60);
    expect(await site.neighbourGets("/")).toBe("home");
    (await begun).end("data: still here\n\n");
    expect((await events.toArray()).join("")).toBe("data: still here\n\n");
    expect(site.logs).toContainEqual(
      expect.objectContaining({ projectId: PROJECT.id, msg: expect.stringContaining("ulimit -n") }),
    );
  },
);

test.each([
  ["heads that never end", 100, `GET / HTTP/1.1\r\nX-Big: ${"a".repeat(60_000)}`],
  ["large heads", 40, request("/hang", { "X-Big": "a".repeat(60_000) })],
  ["a long pipeline", 1, request("/hang").repeat(1000)],
])("%s count against the memory for connections", async (_, count, text) => {
  const site = await startHangingSite({ connectionBytes: 4 * MB });
  const innocent = site.connect("tls");
  const headers = { Host: NEIGHBOUR.host };
  const answer = innocent.ask({ target: "/hang", headers });
  await expect.poll(() => site.hung.size).toBe(1);
  const wires = await Promise.all(many(count, () => openWire(site.port)));
  for (const { socket } of wires) socket.write(text);
  const keptBytes = () => wires.filter(({ socket }) => !socket.destroyed).length * text.length;
  await expect.poll(keptBytes).toBeLessThan(count * text.length * 0.7);
  [...site.hung][0].end("late");
  expect(`${(await answer).body}`).toBe("late");
  expect(site.logs.map(({ msg }) => msg).join()).toContain("--connection-memory");
});

test("near the memory bound, bodies and connections get less room, and afterwards all of it again", async () => {
  const site = await startHangingSite({ connectionBytes: 4 * MB, cacheBytes: 64 * MB });
  site.origin.reply("/large", page("a".repeat(8 * MB)));
  const wires = await Promise.all(many(40, () => openWire(site.port)));
  for (const [index, { socket }] of wires.entries()) socket.write(request(`/hang?${index}`));
  await expect.poll(() => site.hung.size).toBe(40);
  const open = () => wires.filter(({ socket }) => !socket.destroyed).length;
  expect(open()).toBe(40);

  site.edge.scaleBudgets(0.25);
  await expect.poll(open).toBeLessThan(30);
  expect((await site.get("/large?1", NEIGHBOUR)).headers["cache-status"]).toContain("no-room");
  site.edge.scaleBudgets(1);
  expect((await site.get("/large?2", NEIGHBOUR)).headers["cache-status"]).toContain("stored");
});

test("a lack of descriptors is named, and is not blamed on the origin", () => {
  const error = originError(Object.assign(new Error("connect EMFILE"), { code: "EMFILE" }));
  expect([error.status, error.code, error.message]).toEqual([
    503,
    "EDGE_OUT_OF_DESCRIPTORS",
    expect.stringContaining("EMFILE"),
  ]);
});

test("a connection that is closed for its pipeline has no more of it read", async () => {
  const site = await startHangingSite({ connectionBytes: MB });
  let parsed = 0;
  const count = () => parsed++;
  subscribe("http.server.request.start", count);
  onTestFinished(() => unsubscribe("http.server.request.start", count));
  const wires = await Promise.all(many(10, () => openWire(site.port)));
  await site.get("/");
  for (const { socket } of wires) socket.write(request("/hang").repeat(1000));
  await expect.poll(() => wires.every(({ socket }) => socket.destroyed)).toBe(true);
  expect(parsed).toBeLessThan(500);
});
