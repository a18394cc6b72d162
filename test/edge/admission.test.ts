import { once } from "node:events";
import net from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { WebSocketServer } from "ws";
import { certificate } from "../support/certificate";
import { startFastSite } from "../support/fast-site";
import { ALWAYS, firewallRule, rateLimit, when } from "../support/firewall";
import { INSPECTING, traceOf } from "../support/http";
import { page } from "../support/origin";
import { addNeighbour, deployment, NEIGHBOUR, PROJECT } from "../support/site";
import { connectVisitor } from "../support/visitors";
import { openWire, request } from "../support/wire";

const UPGRADE = {
  Connection: "Upgrade",
  Upgrade: "websocket",
  "Sec-WebSocket-Version": "13",
  "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
};
const from = (address) => ({ "x-forwarded-for": address });

async function start(firewall, options = {}) {
  const { pem: ca, ...files } = certificate();
  const site = await startFastSite({
    trustedProxies: ["127.0.0.1"],
    tls: { port: 0, files: [files] },
    ...options,
  });
  await site.setFirewall(firewall);
  function connect(protocol) {
    const visitor = connectVisitor(protocol, { ...site.edge, ca });
    onTestFinished(() => visitor.leave());
    return visitor;
  }
  async function statuses(count, path = "/a", headers = {}) {
    const seen = [];
    while (seen.length < count) seen.push((await site.get(path, headers)).status);
    return seen;
  }
  function counted() {
    site.edge.receive({ type: "query", id: 1, kind: "report-traffic", question: {} });
    const { slices } = site.sent.findLast(({ kind }) => kind === "traffic").request;
    const matches = slices.flatMap(({ counts }) => counts.firewall?.matches ?? []);
    return Object.fromEntries(matches.map(([id, { actions }]) => [id, actions]));
  }
  return { ...site, ca, connect, statuses, counted };
}

function over(protocol) {
  return (site) => {
    const visitor = site.connect(protocol);
    return async (headers) => (await visitor.ask({ target: "/a", headers })).status;
  };
}

function upgrading(target, more = {}) {
  return (site) => async (headers) => {
    const wire = await openWire(site.port);
    await wire.write(request(target, { ...UPGRADE, ...more, ...headers }));
    const status = Number((await wire.readUntil("")).slice(9, 12));
    wire.socket.destroy();
    return status;
  };
}

/** Leaves `/a` on disk alone, with a memo. It stays there while other URLs come between the requests for it. */
async function fromDisk(site, protocol = "plain") {
  site.origin.reply("/a", page("x".repeat(30_000)));
  const visitor = site.connect(protocol);
  const ask = async (headers, target = "/a") => (await visitor.ask({ target, headers })).status;
  async function others() {
    for (let other = 0; other < 60; other++) await ask({}, `/a?other=${other}`);
  }
  for (const _turn of [1, 2, 3]) {
    await ask({});
    await others();
  }
  return async (headers) => {
    await others();
    const before = site.edge.fastHits("fromDisk");
    const status = await ask(headers);
    expect(site.edge.fastHits("fromDisk") - before).toBe(Number(status === 200));
    return status;
  };
}

async function fromMemory(site, protocol = "plain") {
  const ask = over(protocol)(site);
  for (const _turn of [1, 2]) await ask({});
  return async (headers) => {
    const before = site.edge.fastHits();
    const status = await ask(headers);
    expect(site.edge.fastHits() - before).toBe(Number(status === 200));
    return status;
  };
}

const DISK = { cacheBytes: 300_000, diskCacheBytes: 2 ** 26, regions: ["iad1"], logRate: 0 };

test.each([
  ["HTTP/1.1, the long way", 200, over("plain"), { fastPath: false }],
  ["HTTP/1.1 over TLS", 200, over("tls"), { fastPath: false }],
  ["HTTP/2", 200, over("h2"), { fastPath: false }],
  ["the fast path, over TLS", 200, (site) => fromMemory(site, "tls")],
  ["the fast path, over HTTP/2", 200, (site) => fromMemory(site, "h2")],
  ["the fast path, from memory", 200, fromMemory],
  ["the fast path, from disk", 200, fromDisk, DISK],
  ["a WebSocket", 101, upgrading("/socket")],
  ["a WebSocket that routing answers", 410, upgrading("/gone")],
  ["an upgrade that is declined", 200, upgrading("/a", { Upgrade: "h2c" })],
])("%s passes through admission, and counts once", async (_name, served, enter, options = {}) => {
  const visitors = when("ip_address", "neq", "127.0.0.1");
  const rules = [
    firewallRule(rateLimit(5), visitors),
    firewallRule("deny", when("user_agent", "sub", "bot")),
  ];
  const site = await start({ ips: [{ ip: "192.0.2.0/24" }], rules }, options);
  site.setRules([{ src: "/gone", status: 410 }]);
  new WebSocketServer({ server: site.origin.server });
  const ask = await enter(site);
  const [one, other] = [from("203.0.113.1"), from("203.0.113.2")];
  const bot = { ...one, "user-agent": "a bot" };
  const seen = [];
  for (const headers of [one, bot, from("::ffff:192.0.2.1"), bot, one, one, one, other])
    seen.push(await ask(headers));
  expect(seen).toEqual([served, 403, 403, 403, served, served, 429, served]);
  await expect.poll(site.counted).toEqual({
    ip_0: { deny: 1 },
    rule_0: { allow: 6, rate_limit: 1 },
    rule_1: { deny: 2 },
  });
});

test("a visitor cannot name another address, but a trusted proxy can name a country", async () => {
  const rules = [firewallRule("deny", when("geo_country", "neq", "DE"))];
  const germany = { "x-vercel-ip-country": "DE" };
  const behind = await start({ rules }, { simulateLocations: false });
  expect(await behind.statuses(3, "/a", germany)).toEqual([200, 200, 200]);
  expect(await behind.statuses(1, "/a", { "x-vercel-ip-country": "FR" })).toEqual([403]);

  const direct = await start({ rules }, { simulateLocations: false, trustedProxies: [] });
  expect(await direct.statuses(1, "/a", germany)).toEqual([403]);
  await direct.setFirewall({ rules: [firewallRule(rateLimit(3), ALWAYS)] });
  const seen = [];
  for (const last of [1, 2, 3, 4])
    seen.push(...(await direct.statuses(1, "/a", from(`10.0.0.${last}`))));
  expect(seen).toEqual([200, 200, 200, 429]);
});

test("a refusal names its cause, is never stored, and takes the project's page", async () => {
  const rules = [
    firewallRule("deny", when("path", "eq", "/b")),
    firewallRule(
      { action: "redirect", redirect: { location: "/a", permanent: true } },
      when("path", "eq", "/old"),
    ),
    firewallRule(rateLimit(1), ALWAYS),
  ];
  const site = await start({ rules }, { cacheSettings: { errorPages: { 429: "<p>{{code}}" } } });
  const denied = await site.get("/b", INSPECTING);
  expect(denied).toMatchObject({ status: 403, headers: { "cache-control": "no-store" } });
  expect(denied.body).toBe("This site does not accept the request.\n\nFIREWALL_DENIED\n");
  expect(traceOf(denied).errorDetail).toContain("rule_0");
  expect(await site.get("/old")).toMatchObject({
    status: 301,
    headers: { location: "/a", "cache-control": "no-store" },
  });
  await site.get("/a");
  site.advance(18.5);
  expect(await site.get("/a")).toMatchObject({
    status: 429,
    body: "<p>RATE_LIMITED",
    headers: { "retry-after": "42" },
  });
  expect(site.origin.count("/b")).toBe(0);
});

test("counts outlive other changes, follow the test clock, and are apart for each project, whatever region is named", async () => {
  const rules = [firewallRule(rateLimit(2), ALWAYS)];
  const site = await start({ rules });
  expect(await site.statuses(3)).toEqual([200, 200, 429]);
  addNeighbour(site);
  await site.setFirewall({ rules }, "prj_2");
  await site.setFirewall({ rules: [{ ...rules[0], name: "Renamed" }], ips: [{ ip: "10.0.0.1" }] });
  expect(await site.statuses(1)).toEqual([429]);
  expect(await site.statuses(3, "/a", NEIGHBOUR)).toEqual([200, 200, 429]);
  site.change({ kind: "project", project: { ...PROJECT, shieldRegion: "sin1" } });
  const far = { "x-selvedge-region": "fra1" };
  expect(await site.statuses(1, "/b", far)).toEqual([429]);
  site.change({ kind: "clock", offsetMs: 60_000 });
  // The shield does not count the miss again.
  expect(await site.statuses(3, "/b", far)).toEqual([200, 200, 429]);
  await site.setFirewall({});
  expect(await site.statuses(1)).toEqual([200]);
});

const key = (value, address = "10.0.0.1") => ({ ...from(address), "x-key": value });

test.each([
  [{}, [from("2001:db8::1"), from("2001:db8::2"), from("2001:db8:0:1::1")], [200, 429, 200]],
  [{ action: "deny" }, [{}, {}], [200, 403]],
  [{ action: "log" }, [{}, {}], [200, 200]],
  [{ keys: ["header:X-Key"] }, [key("a"), key(["A", "b"], "10.0.0.2"), key("b")], [200, 429, 200]],
  [
    { keys: ["header:x-key"] },
    [from("10.0.0.1"), from("10.0.0.2"), key("10.0.0.1"), from("10.0.0.1")],
    [200, 200, 200, 429],
  ],
  [{ keys: ["ip", "header:x-key"] }, [key("a"), key("a", "10.0.0.2"), key("a")], [200, 200, 429]],
  [
    {},
    [INSPECTING, INSPECTING, {}, INSPECTING, { "x-selvedge-inspect": "guess" }],
    [200, 200, 200, 200, 429],
  ],
])("a limit of one with %j gives %j the statuses %j", async (more, requests, expected) => {
  const site = await start(
    { rules: [firewallRule(rateLimit(1, more), ALWAYS)] },
    { tls: undefined },
  );
  const seen = [];
  for (const headers of requests) seen.push((await site.get("/a", headers)).status);
  expect(seen).toEqual(expected);
});

test("a verdict sticks to its client on every path, until its time is up or its rule changes", async () => {
  const trap = (path) =>
    firewallRule({ action: "deny", actionDuration: "5m" }, when("path", "eq", path));
  const limit = firewallRule(rateLimit(1, { window: 10 }, "1m"), when("path", "eq", "/b"));
  const open = firewallRule("bypass", when("path", "eq", "/private"));
  const site = await start({ rules: [open, trap("/.env"), limit] });
  const each = async (...paths) => {
    const seen = [];
    for (const path of paths) seen.push((await site.get(path)).status);
    return seen;
  };
  expect(await each("/a", "/a", "/.env", "/a", "/private")).toEqual([200, 200, 403, 403, 200]);
  expect(await site.statuses(1, "/a", from("10.0.0.1"))).toEqual([200]);
  expect(await site.statuses(1, "/a", { "x-selvedge-region": "fra1" })).toEqual([403]);
  site.advance(299);
  expect(await each("/.env", "/a")).toEqual([403, 403]);
  site.advance(1);
  expect(await each("/a", "/.env")).toEqual([200, 403]);

  await site.setFirewall({ rules: [open, trap("/.git"), limit] });
  expect(await each("/b", "/b")).toEqual([200, 429]);
  site.advance(20);
  expect(await site.get("/a")).toMatchObject({ status: 429, headers: { "retry-after": "40" } });
});

test("a system bypass lifts limits until it expires, and no rule that denies", async () => {
  const site = await start({
    rules: [firewallRule("deny", when("path", "eq", "/b")), firewallRule(rateLimit(1), ALWAYS)],
    bypasses: [
      { ip: "127.0.0.0/8", hostname: "web.localhost", expiresAtMs: Date.UTC(2030, 0, 1, 0, 0, 5) },
    ],
  });
  const web = { host: "web.localhost" };
  expect(await site.statuses(3, "/a", web)).toEqual([200, 200, 200]);
  expect(await site.statuses(1, "/b", web)).toEqual([403]);
  expect(await site.statuses(2, "/a", { host: "live.localhost" })).toEqual([200, 429]);
  site.advance(5);
  expect(await site.statuses(1, "/a", web)).toEqual([429]);
});

test("a rewrite into another project passes that project's firewall, with the headers that the route adds", async () => {
  const site = await start({});
  const own = deployment("dpl_shop", site.origin.url, "production", "prj_2");
  const shop = {
    ...PROJECT,
    id: "prj_2",
    hostnames: ["shop.localhost"],
    answersUnknownHosts: false,
  };
  site.change({ kind: "deployment", deployment: own });
  site.change({ kind: "project", project: { ...shop, productionDeploymentId: own.id } });
  const transforms = [
    { type: "request.headers", op: "set", target: { key: "x-front" }, args: "1" },
  ];
  site.setRules([
    { src: "/signed", dest: "http://shop.localhost/a", transforms },
    { src: "/unsigned", dest: "http://shop.localhost/a" },
  ]);
  const rules = [
    firewallRule("deny", when("header", "nex", undefined, { key: "x-front" })),
    firewallRule(rateLimit(3), when("path", "eq", "/a"), when("host", "eq", "shop.localhost")),
  ];
  await site.setFirewall({ rules }, "prj_2");
  expect(await site.statuses(4, "/signed")).toEqual([200, 200, 200, 429]);
  expect(await upgrading("/unsigned")(site)({})).toBe(403);
  expect(site.counted()).toEqual({ rule_0: { deny: 1 }, rule_1: { allow: 3, rate_limit: 1 } });
});

test("an edge that lacks the firewall's file serves nothing, not even a hit", async () => {
  const site = await start({}, { tls: undefined });
  expect(await site.statuses(3)).toEqual([200, 200, 200]);
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, firewall: "0".repeat(64) } });
  expect(await site.statuses(2)).toEqual([500, 500]);
  expect(site.logs.splice(0).at(-1).err.code).toBe("ENOENT");
});

test("a request that is costly to match waits its turn, and counts once", async () => {
  const rules = [
    firewallRule(rateLimit(4), ALWAYS),
    firewallRule("deny", when("user_agent", "re", "(a|b)+[cd]")),
  ];
  const site = await start({ rules });
  const agent = (end) => ({ "user-agent": "a".repeat(8000) + end });
  await site.statuses(2);
  expect(await site.statuses(1, "/a", agent("c"))).toEqual([403]);
  expect(await site.statuses(2, "/a", agent("e"))).toEqual([200, 429]);
});

test.each(["plain", "tls", "h2"])(
  "over %s, only an upload that is admitted is invited",
  async (protocol) => {
    const site = await start({ rules: [firewallRule("deny", when("path", "eq", "/b"))] });
    const upload = { method: "POST", headers: { expect: "100-continue" }, body: "text" };
    const seen = [];
    for (const target of ["/private", "/b"]) {
      const { interim, status } = await site.connect(protocol).ask({ ...upload, target });
      seen.push([...interim.map((one) => one.status), status]);
    }
    expect(seen).toEqual([[100, 200], [403]]);
  },
);

test("the body of a denied upload is not read", { tags: "full" }, async () => {
  const site = await start({ rules: [firewallRule("deny", ALWAYS)] });
  const bytes = 64 * 2 ** 20;
  const socket = net.connect({ port: site.port, host: "127.0.0.1", allowHalfOpen: true });
  socket.on("error", () => {}).write(request("/a", { "Content-Length": bytes }, "POST"));
  const written = new Promise((resolve) => socket.write(Buffer.alloc(bytes), resolve));
  expect(String((await once(socket, "data"))[0])).toMatch(/^HTTP\/1\.1 403 .*connection: close/is);
  expect(await written).toBeInstanceOf(Error);
});
