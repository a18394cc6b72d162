/** The built server with several workers, while they are killed, reloaded and stopped. */
import { once } from "node:events";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { Agent } from "node:http";
import { connect } from "node:tls";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { EDGE_READY_PATH } from "@/lib/protocol/api/apps";
import { open, read, send } from "../support/http";
import { runProgram, selvedge, startInstance, startJoinedEdge } from "../support/instance";
import { page, startOrigin } from "../support/origin";
import { startRedis } from "../support/redis";
import { scratchFolder } from "../support/scratch";
import { writeCertificate } from "../support/write-certificate";

const PURGE = "/v1/edge-cache/dangerously-delete-by-tags?projectIdOrName=default";
const METRICS_TOKEN = "metrics_token_0123456789";

const reload = (data) => selvedge(["reload", "--data", data, "--json"]);

async function pidsOf({ pid }) {
  const { stdout } = await runProgram("pgrep", ["-P", `${pid}`, "-f", "dist/edge.js"]);
  return stdout.split("\n").filter(Boolean).map(Number);
}

/** Visitors who keep asking, on kept and on new connections. It returns what stops them and lists their failures. */
function visit(port, agents = [new Agent({ keepAlive: true }), false]) {
  const failures = [];
  let isOver = false;
  const visitors = agents.map(async (agent) => {
    while (!isOver) {
      const status = await send(port, "/", { agent }).then((got) => got.status, String);
      if (status !== 200) failures.push(status);
    }
    if (agent) agent.destroy();
  });
  return async () => {
    isOver = true;
    await Promise.all(visitors);
    return failures;
  };
}

async function beginDownload(origin, port, path) {
  const streaming = origin.stream(path, {});
  const opening = open(port, path);
  const sending = await streaming;
  sending.write("first ");
  return { sending, body: read(await opening).then(({ body }) => body, String) };
}

async function startFronting(args, env = {}) {
  const [data, origin] = [scratchFolder(), await startOrigin()];
  origin.reply("/", page("home"));
  const flags = ["--origin", origin.url, "--regions", "iad1", ...args];
  const server = await startInstance(data, flags, env);
  return { data, origin, server, stop: () => server.stop().then(origin.stop) };
}

describe("two workers", () => {
  let site;
  let files;
  beforeAll(async () => {
    files = writeCertificate(scratchFolder());
    const tls = ["--tls-cert", files.certFile, "--tls-key", files.keyFile, "--tls-port", "0"];
    const env = { SELVEDGE_METRICS_TOKEN: METRICS_TOKEN };
    site = await startFronting(["--workers", "2", "--drain", "9s", ...tls], env);
    return site.stop;
  });
  const purge = async () =>
    (await site.server.api("POST", PURGE, { tags: ["t"] })).headers.get("x-selvedge-pending");

  /** Asks through one worker, by pausing the others. */
  async function getThrough(pid, path) {
    const others = (await pidsOf(site.server)).filter((one) => one !== pid);
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    for (const other of others) process.kill(other, "SIGSTOP");
    await send(site.server.edgePort, EDGE_READY_PATH, { agent }).finally(() => {
      for (const other of others) process.kill(other, "SIGCONT");
    });
    return send(site.server.edgePort, path, { agent });
  }

  test("they are one node, whose figures are their sums", async () => {
    const { server } = site;
    for (const pid of await pidsOf(server)) await getThrough(pid, "/");
    const { edges } = (await server.api("GET", "/api/selvedge/regions")).json;
    expect(edges).toMatchObject([{ workers: 2, regions: ["iad1"] }]);
    const headers = { authorization: `Bearer ${METRICS_TOKEN}` };
    const { body } = await send(server.port, "/api/selvedge/metrics", { headers });
    const total = (name) =>
      [...body.matchAll(new RegExp(`^selvedge_${name}\\{.* (\\d+)$`, "gm"))].reduce(
        (sum, [, value]) => sum + Number(value),
        0,
      );
    expect(["edges", "edge_workers", "cache_capacity_bytes", "requests_total"].map(total)).toEqual([
      1,
      2,
      512 * 2 ** 20,
      2,
    ]);
  });

  test("a purge waits for each, and no longer for one that has died", async () => {
    const { server, origin } = site;
    const pids = await pidsOf(server);
    origin.reply("/price", page("old", ["t"]));
    for (const pid of pids) await getThrough(pid, "/price");
    origin.reply("/price", page("new", ["t"]));
    process.kill(pids[1], "SIGSTOP");
    expect(await purge().finally(() => process.kill(pids[1], "SIGKILL"))).toBe("iad1");
    await expect.poll(purge).toBe(null);
    await expect.poll(() => pidsOf(server)).toHaveLength(2);
    for (const pid of await pidsOf(server))
      expect((await getThrough(pid, "/price")).body).toBe("new");
  });

  test("a reload with a bad certificate fails with the cause, and the next loads a good one", async () => {
    const { server, data } = site;
    const before = await pidsOf(server);
    writeFileSync(files.certFile, "half a certificate");
    const failed = await reload(data);
    expect([failed.code > 0, failed.json.message]).toEqual([
      true,
      expect.stringMatching(/worker 1 of 2.*--tls-cert/),
    ]);
    expect([await pidsOf(server), (await server.get("/")).status]).toEqual([before, 200]);
    const renewed = writeCertificate(scratchFolder());
    for (const name of ["certFile", "keyFile"]) copyFileSync(renewed[name], files[name]);
  });

  test("a reload fails no request, lets a download finish, and ends no TLS session", async () => {
    const { server, origin, data } = site;
    const before = await pidsOf(server);
    const address = { host: "127.0.0.1", port: Number(new URL(server.tlsUrl).port) };
    const unchecked = { ...address, rejectUnauthorized: false };
    const earlier = connect(unchecked).resume();
    const [session] = await once(earlier, "session");
    earlier.destroy();
    const download = await beginDownload(origin, server.edgePort, "/download");
    const stopVisiting = visit(server.edgePort);
    const { json } = await reload(data);
    expect(await stopVisiting()).toEqual([]);
    expect(json.draining).toBeGreaterThan(0);
    expect(json.workers.filter((pid) => !before.includes(pid))).toHaveLength(2);
    download.sending.end("last");
    expect(await download.body).toBe("first last");
    await expect.poll(async () => (await pidsOf(server)).sort()).toEqual(json.workers.sort());

    const [anew, resumed] = [
      connect({ ...address, ca: readFileSync(files.certFile) }),
      connect({ ...unchecked, session }),
    ];
    await Promise.all([once(anew, "secureConnect"), once(resumed, "secureConnect")]);
    expect(resumed.isSessionReused()).toBe(true);
    for (const socket of [anew, resumed]) socket.destroy();
  });

  test("a stop first says that it is not ready, refuses a reload, and then drains", async () => {
    const { server, origin, data } = site;
    const download = await beginDownload(origin, server.edgePort, "/last");
    process.kill(server.pid, "SIGTERM");
    await expect.poll(async () => (await server.get(EDGE_READY_PATH)).status).toBe(503);
    expect((await send(server.port, "/api/selvedge/ready")).status).toBe(503);
    expect((await server.get("/")).status).toBe(200);
    expect((await reload(data)).json.message).toBe("The server is stopping.");
    download.sending.end("last");
    expect(await download.body).toBe("first last");
    expect(await server.exited).toEqual([0, null]);
    expect((await reload(data)).json.message).toContain("No server is running");
  });
});

describe.runIf(process.env.ALL_TESTS)("on a bad day", { timeout: 120_000 }, () => {
  const stops = [];
  afterAll(() => Promise.all(stops.map((stop) => stop())));
  async function start(args, env = {}) {
    const site = await startFronting(args, env);
    stops.push(site.stop);
    return site;
  }

  test("a lone worker is replaced with no refused connection, and --drain cuts what outlasts it", async () => {
    const { server, origin, data } = await start(["--drain", "1s"]);
    const [killed] = await pidsOf(server);
    process.kill(killed, "SIGKILL");
    await expect.poll(() => pidsOf(server)).not.toContain(killed);
    expect((await server.get("/")).body).toBe("home");

    const download = await beginDownload(origin, server.edgePort, "/endless");
    const [first, second] = await Promise.all([reload(data), reload(data)]);
    expect([first.code, second.code]).toEqual([0, 0]);
    expect(await download.body).toContain("aborted");

    const before = await pidsOf(server);
    process.kill(server.pid, "SIGHUP");
    await expect
      .poll(async () => (await pidsOf(server)).some((pid) => before.includes(pid)))
      .toBe(false);
    expect((await server.get("/")).body).toBe("home");
  });

  test("a reload goes on if an old worker dies, and fails if a new one does", async () => {
    const { server, data } = await start(["--workers", "2"]);
    async function reloadKilling(choose) {
      const before = await pidsOf(server);
      const reloading = reload(data);
      const fresh = async () => (await pidsOf(server)).find((pid) => !before.includes(pid));
      await expect.poll(fresh).toBeDefined();
      process.kill(choose(before[0], await fresh()), "SIGKILL");
      const { json } = await reloading;
      await expect.poll(() => pidsOf(server)).toHaveLength(2);
      expect((await server.get("/")).body).toBe("home");
      return json;
    }
    expect(await reloadKilling((old) => old)).toMatchObject({ status: "ok" });
    expect((await reloadKilling((_old, fresh) => fresh)).message).toContain("SIGKILL");
  });

  test("a cluster's node reloads, even while its control plane is down", async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    const env = { SELVEDGE_REDIS_URL: redis.url };
    const { server, origin } = await start(["--workers", "2"], env);
    const data = scratchFolder();
    const args = ["--join", server.url, "--region", "fra1", "--workers", "2"];
    const edge = await startJoinedEdge(data, args, env);
    onTestFinished(edge.stop);
    const nodes = async () => (await server.api("GET", "/api/selvedge/regions")).json.edges;
    await expect.poll(nodes).toMatchObject([{ workers: 2 }, { workers: 2 }]);

    const stopVisiting = visit(edge.edgePort);
    const reloading = reload(data);
    let isReloaded = false;
    void reloading.then(() => (isReloaded = true));
    for (let version = 0; !isReloaded; version++) {
      origin.reply("/price", page(`v${version}`, ["t"]));
      const { headers } = await server.api("POST", PURGE, { tags: ["t"] });
      if (!headers.has("x-selvedge-pending"))
        expect((await edge.get("/price")).body).toBe(`v${version}`);
    }
    expect((await reloading).code).toBe(0);
    await server.stop();
    expect((await reload(data)).code).toBe(0);
    expect(await stopVisiting()).toEqual([]);
  });
});
