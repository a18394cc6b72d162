import { execFileSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import pino from "pino";
import { describe, expect, onTestFinished, test } from "vitest";
import { accessLine, askerPart, exchangePart } from "@/lib/edge/features/access-log/access-line";
import { AccessLog, BACKLOG_BYTES } from "@/lib/edge/features/access-log/access-log";
import { MAX_LINE_BYTES } from "@/lib/edge/features/access-log/writer-thread";
import { page } from "../support/origin";
import { startSecureSite } from "../support/secure-site";
import { smallDisk } from "../support/small-disk";
import { temporaryFolder } from "../support/temporary-folder";
import { PROTOCOLS } from "../support/visitors";
import { openWire, request } from "../support/wire";

const parse = (text: string) =>
  text
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
const linesOf = (file: string) => (fs.existsSync(file) ? parse(fs.readFileSync(file, "utf8")) : []);

async function start(options = {}) {
  const dataFolder = temporaryFolder();
  const file = join(dataFolder, "access.log");
  const site = await startSecureSite({ accessLog: file, dataFolder, ...options });
  site.origin.reply("/a", page("hello"));
  async function lines(count: number) {
    await expect.poll(() => linesOf(file).length).toBeGreaterThanOrEqual(count);
    return linesOf(file);
  }
  return { ...site, file, lines };
}

test("a line names the origin of a pool that answered, and a hit's names none", async () => {
  const site = await start();
  const origins = [{ url: site.origin.url, weight: 1, standby: false }];
  site.deploy({ pool: { origins, healthCheck: null } });
  await site.get("/a");
  await site.get("/a");
  expect((await site.lines(2)).map(({ origin }) => origin)).toEqual([site.origin.url, undefined]);
});

test.each(PROTOCOLS)("a hit's line is the same by either path, over %s", async (protocol) => {
  const site = await start({ trustedProxies: ["127.0.0.1"] });
  const visitor = site.connect(protocol);
  const ids: string[] = [];
  for (const n of [0, 1, 2, 3, 4]) {
    const headers = {
      "User-Agent": `"Agent" \\ caf\xe9 ${n}`,
      Referer: "https://name:word@from.localhost/page?q=1",
      "X-Forwarded-For": `203.0.113.${n}`,
    };
    const response = await visitor.ask({ target: "/a?page=2&token=abc", headers });
    ids.push(response.headers["x-vercel-id"].split("::").at(-1));
  }
  expect(site.edge.fastHits()).toBeGreaterThan(0);
  expect(await site.lines(5)).toEqual(
    ids.map((id, n) => ({
      time: expect.stringMatching(/^\d{4}-\d\d-\d\dT[\d:.]{12}Z$/),
      id,
      method: "GET",
      scheme: protocol === "plain" ? "http" : "https",
      host: "web.localhost",
      path: "/a",
      query: "page=2&token=(hidden)",
      status: 200,
      bytes: 5,
      cache: n === 0 ? "MISS" : "HIT",
      reason: n === 0 ? "cold" : "fresh",
      project: "prj_1",
      region: "iad1",
      durationMs: expect.any(Number),
      client: `203.0.113.${n}`,
      protocol: protocol === "h2" ? "HTTP/2.0" : "HTTP/1.1",
      referer: "https://from.localhost/page",
      userAgent: `"Agent" \\ caf\xe9 ${n}`,
    })),
  );
});

test("a hit that the fast path reads from disk has a line", async () => {
  const options = { cacheBytes: 300_000, diskCacheBytes: 64 << 20, regions: ["iad1"], logRate: 0 };
  const site = await start(options);
  site.origin.reply("/a", page("x".repeat(30_000)));
  const queries = Array.from({ length: 180 }, (_, n) => `n=${n % 60}`);
  for (const query of queries) await site.get(`/a?${query}`);
  expect(site.edge.fastHits("fromDisk")).toBeGreaterThan(0);
  expect((await site.lines(180)).map(({ query }) => query)).toEqual(queries);
});

test.each([
  ["the edge's own path", request("/_selvedge/v1/health"), { status: 200, bytes: 15, cache: "" }],
  ["a bad host", request("/x", { Host: 'a"\xff' }), { status: 400, host: 'a"\xff', path: "/x" }],
  ["no host", "GET /x HTTP/1.1\r\n\r\n", { status: 400, host: "", path: "/x" }],
  ["an unknown Expect", request("/x", { Expect: "more" }), { status: 417, path: "/x" }],
  ["no HTTP", "\x16\x03secret\r\n\r\n", { status: 400, method: "", client: "127.0.0.1" }],
  ["a head too long", request("/x", { A: "a".repeat(70_000) }), { status: 431 }],
  ["a CONNECT", request("web.localhost:80", {}, "CONNECT"), { method: "CONNECT", status: 405 }],
  ["a whole URL", request("http://me:secret@b.localhost/x"), { host: "b.localhost", path: "/x" }],
  ["a declined upgrade", request("/a", { Connection: "upgrade", Upgrade: "h2c" }), { bytes: 5 }],
  ["a bypass secret", request("/a?x-vercel-protection-by%70ass=secret&b=1"), { status: 200 }],
  ["a HEAD", request("/a", {}, "HEAD"), { method: "HEAD", bytes: 0 }],
])("%s has one line, with no secret", async (_name, text, expected) => {
  const site = await start();
  const wire = await openWire(site.port);
  await wire.write(text);
  await wire.readUntil("");
  await site.edge.stop(0);
  expect(linesOf(site.file)).toMatchObject([expected]);
  expect(fs.readFileSync(site.file, "latin1")).not.toContain("secret");
});

test("what Node.js refuses over HTTP/2 has a line", async () => {
  const site = await start();
  const asked = { target: "/a", headers: { expect: "more" } };
  expect((await site.connect("h2").ask(asked)).status).toBe(417);
  expect(await site.lines(1)).toMatchObject([{ status: 417, scheme: "https", path: "/a" }]);
});

test.each(PROTOCOLS)("a visitor who leaves has a line, over %s", async (protocol) => {
  const site = await start();
  const held = site.origin.hold("/a");
  const early = site.connect(protocol);
  void early.ask({ target: "/a" });
  await held.requested;
  early.leave("reset");
  expect(await site.lines(1)).toMatchObject([{ status: 499, bytes: 0, incomplete: true }]);
  held.release();

  const begun = site.origin.stream("/long", { "content-length": 1_000_000 });
  const late = site.connect(protocol);
  const answered = late.ask({ target: "/long" });
  const response = await begun;
  response.write("x".repeat(1000), () => response.socket.end());
  expect((await answered).isWhole).toBe(false);
  const [, cut] = await site.lines(2);
  expect(cut).toMatchObject({ status: 200, incomplete: true, bytes: 1000 });
});

test("a WebSocket has its line when it ends, even if a stop ends it", async () => {
  const site = await start();
  site.origin.server.on("upgrade", (_request, socket) => {
    socket.on("error", () => {}).on("end", () => socket.destroy());
    socket.write("HTTP/1.1 101 Switching\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\nhi!");
    socket.resume();
  });
  const wire = await openWire(site.port);
  await wire.write(request("/ws", { Connection: "upgrade", Upgrade: "websocket" }));
  await wire.readUntil("hi!");
  await site.edge.stop(0);
  expect(linesOf(site.file)).toMatchObject([{ path: "/ws", status: 101, bytes: 3 }]);
});

test("the dashboard's requests have lines, without their codes and queries", async () => {
  const site = await start();
  site.options.controlUrl = site.origin.url;
  const frontDoor = { dashboardHostname: "cdn.localhost", dashboardUrl: "http://cdn.localhost" };
  site.change({ kind: "deployment-removed", deploymentId: "", frontDoor });
  const headers = { host: "cdn.localhost", referer: "http://cdn.localhost/claim/secret" };
  for (const path of ["/claim/secret", "/a?next=/claim/secret"]) await site.get(path, headers);
  expect(await site.lines(2)).toMatchObject([
    { host: "cdn.localhost", path: "/claim/(hidden)", status: 404 },
    { path: "/a", query: "(hidden)", status: 200, bytes: 5 },
  ]);
  expect(fs.readFileSync(site.file, "latin1")).not.toContain("secret");
});

test.each([["\xff"], ['"'], ["x"], ["x\\"]])(
  "the longest line of %j is JSON that a pipe takes whole",
  (unit) => {
    const long = unit.repeat(20_000);
    const [method, host, reason, error, project, client, referer, userAgent] = Array(8).fill(long);
    const line = accessLine(
      "abcde-1767225600000-00a1b2c3d4e5",
      exchangePart({
        ...{
          method,
          host,
          reason,
          error,
          project,
          origin: long,
          scheme: "https",
          cache: "REVALIDATED",
        },
        origin: long,
        ...{ status: 200, bytes: 2 ** 50, region: "r".repeat(20), isIncomplete: true },
        target: `/${unit.repeat(250)}?${"key=&".repeat(300)}`,
      }),
      askerPart({ client, referer, userAgent, protocol: "HTTP/1.1" }),
      86_400_000.01,
    );
    expect(line).toMatch(/^[ -~]+\n$/);
    expect(line.length).toBeLessThanOrEqual(MAX_LINE_BYTES);
    expect(long.startsWith(JSON.parse(line).userAgent)).toBe(true);
  },
);

describe("the writer", () => {
  function openLog(file: string) {
    const seen = { dropped: 0, warnings: [] };
    const logger = pino({}, { write: (line) => seen.warnings.push(JSON.parse(line)) });
    const log = new AccessLog(file, logger, (lines) => (seen.dropped += lines));
    const add = (n: unknown, bytes = 0) =>
      log.write(`${JSON.stringify({ n }).padEnd(bytes - 1)}\n`);
    return Object.assign(seen, { add, close: () => log.close() });
  }
  const numbersIn = (file: string) => linesOf(file).map(({ n }) => n);

  /** A named pipe that is open for reading, and is read only once `read` is called. */
  function namedPipe() {
    const file = join(temporaryFolder(), "pipe");
    execFileSync("mkfifo", [file]);
    const fd = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
    const writer = fs.openSync(file, "w");
    return {
      file,
      /** Returns the function that gives all the lines, once the logs have closed. */
      read() {
        const reader = new Socket({ fd, writable: false });
        onTestFinished(() => void reader.destroy());
        let text = "";
        const ended = once(
          reader.on("data", (chunk) => (text += chunk)),
          "end",
        );
        return async () => {
          fs.closeSync(writer);
          await ended;
          return parse(text);
        };
      },
    };
  }

  test("follows a rename, a removal and a truncation, with no signal", async () => {
    const file = join(temporaryFolder(), "access.log");
    const log = openLog(file);
    const rotations = [
      () => {},
      () => fs.renameSync(file, `${file}.1`),
      () => fs.rmSync(file),
      () => fs.truncateSync(file),
    ];
    for (const [n, rotate] of rotations.entries()) {
      rotate();
      log.add(n);
      await expect.poll(() => numbersIn(file)).toEqual([n]);
    }
    await log.close();
    expect(numbersIn(`${file}.1`)).toEqual([0]);
  });

  test.each(["file", "pipe"])("shares a %s with others, and tears no line", async (kind) => {
    const pipe = kind === "pipe" ? namedPipe() : undefined;
    const file = pipe?.file ?? join(temporaryFolder(), "access.log");
    const all = pipe?.read() ?? (() => linesOf(file));
    const logs = [0, 1, 2].map(() => openLog(file));
    for (let n = 0; n < 600; n++) for (const log of logs) log.add(n, 999);
    await Promise.all(logs.map((log) => log.close()));
    expect(await all()).toHaveLength(1800);
  });

  test("holds a bounded backlog for a pipe that is not read, and counts the rest", async () => {
    const pipe = namedPipe();
    const log = openLog(pipe.file);
    const count = (2 * BACKLOG_BYTES) / 4096;
    for (let n = 0; n < count; n++) log.add(n, 4096);
    expect(log.dropped).toBeGreaterThan(count / 3);
    expect(log.warnings).toMatchObject([{ msg: "The access log has dropped lines", dropped: 1 }]);
    const all = pipe.read();
    await log.close();
    expect((await all()).length + log.dropped).toBe(count);
    expect(log.warnings.reduce((sum, { dropped }) => sum + dropped, 0)).toBe(log.dropped);
  });

  test("leaves no half of a line on a full disk, and goes on once there is room", async (context) => {
    const disk = smallDisk(context, 1);
    const file = join(disk.folder, "access.log");
    const log = openLog(file);
    for (let n = 0; n < 1200; n++) log.add(n, 999);
    await expect
      .poll(() => log.warnings)
      .toMatchObject([{ cause: expect.stringContaining("ENOSPC") }]);
    expect(linesOf(file).length + log.dropped).toBe(1200);
    execFileSync("mount", ["-o", "remount,size=2m", disk.folder]);
    log.add("later");
    await log.close();
    expect(numbersIn(file).at(-1)).toBe("later");
  });
});

test("the edge serves while its log cannot be written, and reports what was dropped", async () => {
  const site = await start({ accessLog: join(temporaryFolder(), "gone", "access.log") });
  expect((await site.get("/a")).body).toBe("hello");
  await expect.poll(() => site.logs).toMatchObject([{ dropped: 1 }]);
  site.advance(5);
  await expect
    .poll(() => site.sent.find(({ kind }) => kind === "traffic")?.request.accessLogDropped)
    .toBe(1);
});
