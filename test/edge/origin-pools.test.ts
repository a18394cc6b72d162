import { spawn } from "node:child_process";
import { once } from "node:events";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { INSPECTING, read, traceOf } from "../support/http";
import { startImageSite } from "../support/image-site";
import { page, startOrigin } from "../support/origin";
import { picture } from "../support/pictures";
import { MB, noise, rangedFile } from "../support/ranged-file";
import { rulesOf } from "../support/rules";
import { deployment, PROJECT, startSite } from "../support/site";

const PRIVATE = { "cache-control": "no-store" };

/** A site whose deployment has a pool of `a` and `b`, and whose first request goes to `a`. Each answers `/who` with its name. */
async function startPool({
  first = {},
  second = {},
  healthCheck = null,
  start = startSite,
  ...options
} = {}) {
  const site = await start(options);
  const [a, b] = [site.origin, await startOrigin()];
  onTestFinished(b.stop);
  a.reply("/who", { body: "a", headers: PRIVATE });
  b.reply("/who", { body: "b", headers: PRIVATE });
  const member = ({ url }, more = {}) => ({ url, weight: 1, standby: false, ...more });
  const setPool = (origins, project = {}) => {
    const pool = { origins, healthCheck, deployedUrl: a.url };
    site.change({
      kind: "deployment",
      deployment: { ...deployment("dpl_live", origins[0].url), pool },
    });
    site.change({ kind: "project", project: { ...site.snapshot.projects[0], ...project } });
  };
  setPool([member(a, first), member(b, second)]);
  const named = (url) => (url === a.url ? "a" : "b");
  return {
    ...site,
    ...{ a, b, member, setPool },
    async who(count, method = "GET") {
      let names = "";
      while (names.length < count) names += (await site.send("/who", { method })).body;
      return names;
    },
    /** A request's status, and its attempts as the trace has them. */
    async tried(path, request = {}) {
      const response = await site.send(path, { headers: INSPECTING, ...request });
      const attempts = traceOf(response).attempts.map(
        (one) => `${named(one.origin)} ${one.result}`,
      );
      return [response.status, ...attempts];
    },
    /** For a poll: each look is a second after the last. */
    later: (look) => () => {
      site.advance(1);
      return look();
    },
    health: () => healthOf(site, named),
  };
}

/** Asking also sends the probes that are due. */
async function healthOf(site, named) {
  const { origins } = await site.ask("status", { originsOf: ["dpl_live"] });
  return Object.fromEntries(origins.map((one) => [named(one.origin), one.failure ?? "up"]));
}

const revive = ({ server, url }) =>
  once(server.listen(new URL(url).port, "127.0.0.1"), "listening");
const hang = () => new Promise(() => {});
const REFUSED = "The origin refused the connection. Check that it is running.";

describe("choosing an origin", () => {
  test("requests are spread by weight, and each origin is called by its own name", async () => {
    const site = await startPool({ first: { weight: 3 } });
    expect(await site.who(8)).toBe("aabaaaba");
    expect(`http://${site.b.requests("/who")[0].headers.host}`).toBe(site.b.url);
  });

  test("a standby serves only until a probe finds the other back", async () => {
    const site = await startPool({ second: { standby: true } });
    expect(await site.who(3)).toBe("aaa");
    await site.a.stop();
    expect(await site.tried("/who")).toEqual([200, expect.stringMatching(/^a /), "b 200"]);
    expect(await site.tried("/who")).toEqual([200, "b 200"]);
    expect(await site.health()).toEqual({ a: REFUSED, b: "up" });
    await revive(site.a);
    await expect.poll(site.later(site.health)).toEqual({ a: "up", b: "up" });
    expect(await site.who(3)).toBe("aaa");
  });

  test("one copy serves for all origins and through a change of the pool, and names no origin", async () => {
    const site = await startPool();
    const paths = ["/page", "/app.3f2a9c1b.js"];
    for (const origin of [site.a, site.b])
      for (const path of paths)
        origin.reply(
          path,
          page("x", [], { "cache-control": "max-age=60, s-maxage=60, immutable" }),
        );
    for (const path of paths)
      expect(JSON.stringify((await site.get(path)).headers)).not.toMatch(/127\.0|attempts/);
    site.setPool([site.member(site.b)]);
    for (const path of paths) expect((await site.get(path)).cache).toBe("HIT");
    const trace = traceOf(await site.get("/page", INSPECTING));
    expect([trace.origin, trace.attempts]).toEqual([site.a.url, undefined]);
    expect(await site.who(2)).toBe("bb");
  });

  test("a redirect to any origin of the pool leads to the site", async () => {
    const site = await startPool();
    for (const origin of [site.a, site.b])
      origin.reply("/old", { status: 302, headers: { location: `${site.b.url}/new` } });
    for (const _ of "ab")
      expect((await site.get("/old", { host: "web.localhost" })).headers.location).toBe(
        "http://web.localhost/new",
      );
  });

  test("a rewrite to another server does not go to the pool", async () => {
    const site = await startPool();
    site.change({
      kind: "rules",
      rules: { projectId: PROJECT.id, live: rulesOf([{ src: "/who", dest: `${site.b.url}/who` }]) },
    });
    expect(await site.who(2)).toBe("bb");
  });

  test("a renewal and the slices of a body go to the origin whose validator the copy has", async () => {
    const site = await startPool({ cacheSettings: { cacheLargeBodies: true } });
    const body = noise(3 * MB);
    site.a.reply("/film", rangedFile(body, { etag: '"a"' }).script);
    site.b.reply("/film", rangedFile(body, { etag: '"b"' }).script);
    for (const start of [0, MB, 2 * MB]) {
      const { bytes } = await site.get("/film", { range: `bytes=${start}-${start + 9}` });
      expect(bytes).toEqual(body.subarray(start, start + 10));
    }
    site.advance(60);
    expect((await site.get("/film", { range: "bytes=0-9" })).cacheStatus).toContain(
      "fwd-status=304",
    );
    expect(site.b.count("/film")).toBe(0);
  });

  test("slices of origins that disagree are never put together", async () => {
    const site = await startPool({ cacheSettings: { cacheLargeBodies: true } });
    const other = noise(2 * MB, "other");
    site.a.reply("/film", rangedFile(noise(2 * MB), { etag: '"a"' }).script);
    site.b.reply("/film", rangedFile(other, { etag: '"b"' }).script);
    await site.get("/film", { range: "bytes=0-9" });
    await site.a.stop();
    expect((await site.get("/film")).bytes.equals(other)).toBe(true);
  });

  test("an instance that is behind a purge is asked again itself", async () => {
    const site = await startPool();
    site.purge({ layers: ["data"], values: ["t"] });
    site.a.reply("/", ({ headers: { "x-selvedge-position": told } }) => {
      const reached = site.a.count("/") === 1 ? told.replace(/\d+$/, "0") : told;
      return page(reached === told ? "new" : "old", [], { "x-selvedge-position": reached });
    });
    expect((await site.get("/")).body).toBe("new");
  });
});

describe("when an origin fails", () => {
  test("any request goes on to the next if there was no connection, with all of its body", async () => {
    const site = await startPool();
    const body = noise(MB);
    site.b.reply("/form", async (request) => ({
      status: Buffer.concat(await request.toArray()).equals(body) ? 201 : 400,
    }));
    await site.a.stop();
    expect(await site.tried("/form", { method: "POST", body })).toEqual([
      201,
      "a unreachable",
      "b 201",
    ]);
  });

  test.each([
    ["GET", 502, [200, "a 502", "b 200"]],
    ["HEAD", 504, [200, "a 504", "b 200"]],
    ["GET", "cut", [200, "a broken", "b 200"]],
    ["GET", 500, [500, "a 500"]],
    ["POST", 503, [503, "a 503"]],
    ["DELETE", 503, [503, "a 503"]],
    ["POST", "cut", [502, "a broken"]],
  ])("a %s that meets %s gives %j", async (method, status, expected) => {
    const site = await startPool();
    site.a.reply("/who", (_, response) =>
      status === "cut" ? void response.destroy() : { status },
    );
    expect(await site.tried("/who", { method })).toEqual(expected);
  });

  test("with all down each is tried, and the first that is back serves at once", async () => {
    const site = await startPool();
    await Promise.all([site.a.stop(), site.b.stop()]);
    expect(await site.tried("/who")).toEqual([502, "a unreachable", "b unreachable"]);
    await revive(site.b);
    expect(await site.who(2, "POST")).toBe("bb");
  });

  test("an origin's own error page outranks another's refusal", async () => {
    const site = await startPool();
    site.a.reply("/who", { status: 503, body: "back at noon" });
    await site.b.stop();
    expect(await site.get("/who")).toMatchObject({ status: 503, body: "back at noon" });
  });

  test("a page that fails everywhere ejects no origin, and an origin that fails everything is ejected", async () => {
    const site = await startPool();
    for (const origin of [site.a, site.b]) origin.reply("/bad", { status: 503 });
    for (const _ of "123") await site.get("/bad");
    await expect.poll(() => site.a.count("/") + site.b.count("/")).toBe(2);
    expect(await site.health()).toEqual({ a: "up", b: "up" });
    site.a.reply("/", { status: 503 });
    site.advance(1);
    await site.get("/bad");
    await expect.poll(site.health).toEqual({ a: "The origin answered a probe with 503.", b: "up" });
    expect(await site.who(2, "POST")).toBe("bb");
  });

  test("a GET leaves an origin that hangs, and stays with one that is only slow", async () => {
    const site = await startPool({ originTimeoutMs: 3200 });
    const slow = site.a.hold("/who");
    const waiting = site.tried("/who");
    const probes = site.later(() => site.a.count("/"));
    await expect.poll(probes, { timeout: 3000 }).toBe(2);
    slow.release();
    expect(await waiting).toEqual([200, "a 200"]);
    for (const path of ["/", "/who"]) site.a.reply(path, hang);
    site.advance(1);
    expect(await site.who(1)).toBe("b");
    expect(await site.tried("/who")).toEqual([200, "a timeout", "b 200"]);
    expect(await site.tried("/who")).toEqual([200, "b 200"]);
  });

  test("all attempts share one deadline", async () => {
    const site = await startPool({ originTimeoutMs: 300 });
    await site.b.stop();
    await site.who(2);
    site.a.reply("/who", hang);
    expect(await site.tried("/who")).toEqual([504, "a timeout"]);
  });

  test("a deletion between two attempts keeps the second one's body out of the cache", async () => {
    const site = await startPool();
    site.a.reply("/", { status: 503 });
    site.b.reply("/", page("b", ["t"]));
    const first = site.a.hold("/");
    const response = site.get("/");
    await first.requested;
    site.delete("t");
    first.release();
    expect((await response).body).toBe("b");
    expect((await site.get("/")).cache).not.toBe("HIT");
  });

  test("a request at an origin that has just left the pool goes on to one that stays", async () => {
    const site = await startPool();
    const held = site.a.hold("/who");
    const response = site.get("/who");
    await held.requested;
    site.setPool([site.member(site.b)]);
    await site.who(1, "POST");
    await site.a.stop();
    expect((await response).body).toBe("b");
  });

  test("an image comes from the other", async () => {
    const site = await startPool({ start: () => startImageSite() });
    site.b.reply("/hero.png", { body: await picture("blue") });
    await site.a.stop();
    expect(await site.see("/hero.png")).toContain("blue");
  });

  test.each(["refuses", "answers 503"])("a WebSocket passes over one that %s", async (how) => {
    const site = await startPool();
    site.a.reply("/live", { status: 503 });
    if (how === "refuses") await site.a.stop();
    new WebSocketServer({ server: site.b.server }).on("connection", (peer) => peer.send("b"));
    const socket = new WebSocket(`ws://127.0.0.1:${site.port}/live`);
    expect(String((await once(socket, "message"))[0])).toBe("b");
    socket.terminate();
  });
});

describe("when an origin dies in the middle of a body", () => {
  const BODY = noise(300_000);
  const HALF = BODY.length / 2;
  const HEADERS = { "cache-control": "s-maxage=60", "surrogate-key": "k", "x-tags": "t" };

  /** `a` dies once the visitor has the start of its body, and `b` has this answer. */
  async function breakOff(second, length = { "content-length": BODY.length }) {
    const site = await startPool({ cacheSettings: { tagHeaders: ["X-Tags"] } });
    const streaming = site.a.stream("/", { ...HEADERS, ...length, "x-served-by": "a" });
    site.b.reply("/", (_, response) => {
      response.writeHead(second.status ?? 200, { ...HEADERS, ...length, ...second.headers });
      response.end(second.body ?? BODY);
    });
    const opening = site.open("/");
    const first = await streaming;
    first.write(BODY.subarray(0, HALF));
    const response = await opening;
    await once(response, "readable");
    first.destroy();
    return { site, rest: read(response) };
  }

  test.each([undefined, {}])(
    "another origin's body that begins alike completes it",
    async (length) => {
      const { site, rest } = await breakOff({}, length);
      expect((await rest).bytes.equals(BODY)).toBe(true);
      const again = await site.get("/", INSPECTING);
      expect([again.cache, again.bytes.equals(BODY), traceOf(again).origin]).toEqual([
        "HIT",
        true,
        site.b.url,
      ]);
    },
  );

  test.each([
    ["other bytes", { body: noise(BODY.length, "other") }],
    ["fewer bytes", { body: BODY.subarray(0, 10) }],
    ["another status", { status: 404 }],
    ["a cookie", { headers: { "set-cookie": "id=1" } }],
    ["another lifetime", { headers: { "cache-control": "private" } }],
    ["other tags", { headers: { "x-tags": "u" } }],
    ["a mark of its middleware", { headers: { "x-selvedge-middleware": "1" } }],
    ["a stale page", { headers: { "x-nextjs-cache": "STALE" } }],
  ])("it is cut if the other has %s", async (_, second) => {
    const { rest } = await breakOff(second, {});
    await expect(rest).rejects.toThrow("aborted");
  });

  test("killing its process under load fails no GET", async () => {
    const site = await startPool();
    const [long, short] = [BODY.subarray(0, 100_000), Buffer.from("from b")];
    site.b.reply("/long", { body: long });
    site.b.reply("/short", { body: short });
    // It sends the start of each body, says so, and then waits to be killed.
    const script = `const start = Buffer.from("${long.toString("base64", 0, 1000)}", "base64");
      const server = require("node:http").createServer(({ url }, response) => {
        const isLong = url === "/long";
        response.writeHead(200, { "content-length": isLong ? ${long.length} : 6 });
        response.write(isLong ? start : "", () => process.send(url));
      }).listen(0, "127.0.0.1", () => process.send(server.address().port));`;
    const child = spawn(process.execPath, ["-e", script], { stdio: ["ignore", 1, 2, "ipc"] });
    onTestFinished(() => void child.kill("SIGKILL"));
    const [port] = await once(child, "message");
    site.setPool([site.member({ url: `http://127.0.0.1:${port}` }), site.member(site.b)]);
    let begun = 0;
    child.on("message", () => ++begun === 6 && child.kill("SIGKILL"));
    const visit = async (_, index) => {
      const [path, body] = index % 4 < 2 ? ["/long", long] : ["/short", short];
      const get = async () => (await site.get(path, { authorization: "own" })).bytes.equals(body);
      return (await get()) && (await get()) && (await get());
    };
    expect(await Promise.all(Array.from({ length: 16 }, visit))).not.toContain(false);
    expect(begun).toBeGreaterThanOrEqual(6);
  });

  test("a short one has not been passed on yet, so any other answer will do", async () => {
    const site = await startPool();
    site.a.reply("/who", (_, response) => {
      response.writeHead(200, { "content-length": 10 }).write("half", () => response.destroy());
    });
    expect(await site.tried("/who")).toEqual([200, "a broken", "b 200"]);
  });
});

describe("health", () => {
  const healthCheck = { path: "/health", intervalSeconds: 10, status: 204 };

  test("a check ejects an origin that still serves, and alone brings it back", async () => {
    const site = await startPool({ healthCheck });
    site.a.reply("/health", { status: 200 });
    site.b.reply("/health", { status: 204 });
    await expect.poll(site.health).toEqual({ a: "The origin answered a probe with 200.", b: "up" });
    expect(await site.who(3)).toBe("bbb");
    await site.b.stop();
    expect(await site.who(1)).toBe("a");
    expect((await site.health()).a).not.toBe("up");
    site.a.reply("/health", { status: 204 });
    site.advance(1);
    await expect.poll(site.health).toMatchObject({ a: "up" });
  });

  test("a check keeps its interval, sends a domain as Host if visitors' is sent, and ends with production", async () => {
    const site = await startPool({ healthCheck });
    const hostnames = ["web.localhost", "*.example.test", "example.test"];
    site.setPool([site.member(site.a)], { originHost: "visitor", hostnames });
    site.a.reply("/health", { status: 204 });
    await expect.poll(site.health).toEqual({ a: "up" });
    const probesAfter = async (seconds) => {
      site.advance(seconds);
      await site.health();
      await site.send("/who", { headers: { host: "preview.localhost" } });
      return site.a.count("/health");
    };
    expect(await probesAfter(9)).toBe(1);
    site.advance(1);
    await expect.poll(() => probesAfter(0)).toBe(2);
    expect(site.a.requests("/health")[1].headers.host).toBe("example.test");
    site.deploy();
    expect(await probesAfter(20)).toBe(2);
  });

  test("a lone origin is known to be down and up again, and is never probed", async () => {
    const site = await startSite();
    const health = () => healthOf(site, () => "lone");
    expect(await health()).toEqual({});
    site.origin.reply("/page", { status: 503 });
    for (const _ of "123") await site.get("/page");
    site.advance(5);
    expect(await health()).toEqual({ lone: "The origin answered 503." });
    await site.get("/other");
    expect(await health()).toEqual({ lone: "up" });
    expect(site.origin.count("/")).toBe(0);
    await site.origin.stop();
    await site.get("/other");
    expect(await health()).toEqual({ lone: REFUSED });
  });

  test("an origin at an address that may not be dialled gets neither requests nor probes", async () => {
    const site = await startPool({ healthCheck, dialPolicy: { privateRanges: [] } });
    expect(await site.tried("/who")).toEqual([502, "a unreachable", "b unreachable"]);
    expect(Object.values(await site.health())).toEqual(
      Array(2).fill(expect.stringContaining("may not be dialled")),
    );
    expect(site.b.count("/who") + site.b.count("/health")).toBe(0);
  });
});
