/** Two control planes and three edges on PostgreSQL and Redis, under load, while each part fails in turn. */
import { once } from "node:events";
import { request } from "node:http";
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { writeFiles } from "@/test/support/deploying";
import { read } from "@/test/support/http";
import { selvedge, startInstance, startJoinedEdge, TOKEN } from "@/test/support/instance";
import { startLoad } from "@/test/support/load";
import { page, startOrigin } from "@/test/support/origin";
import { startPostgres } from "@/test/support/postgres";
import { startRedis } from "@/test/support/redis";
import { scratchFolder } from "@/test/support/scratch";

const LONG = { "cache-control": "s-maxage=3600" };
const SLOW = { timeout: 45_000, interval: 50 };

async function kill(server) {
  server.isKilled = true;
  // The whole group, or its edge process would notice and leave in good order.
  process.kill(-server.pid, "SIGKILL");
  await server.exited;
}

describe("a cluster on PostgreSQL", { timeout: 120_000 }, () => {
  let postgres;
  let redis;
  let origin;
  let env;
  let load;
  let edgeToken;
  let planes = [];
  const edges = {};
  const everyEdge = (ask) => Promise.all(Object.values(edges).map(ask));
  const bodies = (path, headers = {}) =>
    everyEdge(async (edge) => (await edge.get(path, headers)).body);

  async function startEdge(region, data = scratchFolder()) {
    const args = ["--join", planes[0].url, "--region", region];
    const edge = await startJoinedEdge(data, args, {
      SELVEDGE_REDIS_URL: redis.url,
      SELVEDGE_TOKEN: edgeToken,
    });
    return { ...edge, data };
  }

  async function purge(tag, plane = planes[0]) {
    const order = { selector: "tags", mode: "delete", tags: [tag] };
    const { json, headers } = await plane.api(
      "POST",
      "/api/selvedge/projects/default/purges",
      order,
    );
    return json.purge && { ...json.purge, pending: headers.get("x-selvedge-pending") };
  }

  /** Has every edge cache a page as "old", and then changes it at the origin. */
  async function cacheOld(name) {
    origin.reply(`/${name}`, page("old", [name], LONG));
    await bodies(`/${name}`);
    origin.reply(`/${name}`, page("new", [name], LONG));
  }

  async function statuses({ id }) {
    const { json } = await planes[0].api("GET", "/api/selvedge/projects/default/purges?limit=100");
    const { regions } = json.purges.find((one) => one.id === id);
    return Object.fromEntries(regions.map(({ region, status }) => [region, status]));
  }

  async function publishRedirect(source, plane) {
    expect(
      (await plane.cli("redirects", "add", source, "/there", "--project", "default")).code,
    ).toBe(0);
    expect((await plane.cli("redirects", "promote", "--yes", "--project", "default")).code).toBe(0);
  }
  const redirected = (source) =>
    everyEdge(async (edge) => (await edge.get(source)).headers.location);
  const recovered = () =>
    expect.poll(async () => (await purge("probe").catch(() => {}))?.pending, SLOW).toBe(null);

  beforeAll(async () => {
    [postgres, redis, origin] = await Promise.all([startPostgres(), startRedis(), startOrigin()]);
    env = {
      SELVEDGE_DATABASE_URL: postgres.url,
      SELVEDGE_REDIS_URL: redis.url,
      SELVEDGE_SECRET: "one secret for every control plane",
      SELVEDGE_API_CALLS_PER_MINUTE: "100000",
    };
    const args = ["--no-edge", "--origin", origin.url];
    planes = await Promise.all([1, 2].map(() => startInstance(scratchFolder(), args, env)));
    const made = await planes[0].api("POST", "/api/selvedge/tokens", {
      name: "edges",
      permissions: ["edge:join"],
    });
    edgeToken = made.json.secret;
    [edges.a, edges.b, edges.c] = await Promise.all(
      ["iad1", "iad1", "fra1"].map((name) => startEdge(name)),
    );
    load = startLoad({
      origin,
      edges,
      purge: (tag, turn) => purge(tag, planes[turn % planes.length]),
    });
  }, 180_000);

  afterEach(async () => {
    const { reads, purges } = load.counts;
    await expect
      .poll(() => load.counts.reads > reads && load.counts.purges > purges, SLOW)
      .toBe(true);
    expect(load.faults).toEqual([]);
  });

  afterAll(async () => {
    await load?.stop();
    await Promise.all([...Object.values(edges), ...planes].map((server) => server.stop()));
    await Promise.all([postgres, redis, origin].map((server) => server?.stop()));
  });

  test("either control plane sees every node, and a purge through either is live when it is answered", async () => {
    expect(planes[1].projectId).toBe(planes[0].projectId);
    for (const [index, plane] of planes.entries()) {
      await cacheOld(`either${index}`);
      expect((await purge(`either${index}`, plane)).pending).toBe(null);
      expect(await bodies(`/either${index}`)).toEqual(["new", "new", "new"]);
    }
    const { json } = await planes[1].cli("regions", "list");
    expect(json.edges.map(({ id }) => id).sort()).toEqual(
      (await everyEdge((edge) => edge.nodeId)).sort(),
    );
    expect(json.controlPlanes.map(({ health }) => health)).toEqual(["healthy", "healthy"]);
  });

  test("a paused edge keeps its region pending, and on waking catches up before it says HIT", async () => {
    await cacheOld("pause");
    process.kill(-edges.b.pid, "SIGSTOP");
    onTestFinished(() => void process.kill(-edges.b.pid, "SIGCONT"));
    // This waits in the socket, so the edge finds it before it can hear of anything.
    const waiting = request({
      port: edges.b.edgePort,
      host: "127.0.0.1",
      path: "/pause",
      agent: false,
    });
    const answered = once(waiting, "response");
    const receipt = await purge("pause");
    await once(waiting.end(), "finish");
    expect(await statuses(receipt)).toEqual({ iad1: "pending", fra1: "acknowledged" });
    expect((await edges.a.get("/pause")).body).toBe("new");

    process.kill(-edges.b.pid, "SIGCONT");
    const { body, cache } = await read((await answered)[0]);
    expect(body === "new" || cache === "STALE", `${cache} ${body}`).toBe(true);
    await expect.poll(async () => (await statuses(receipt)).iad1, SLOW).toBe("late");
    expect((await edges.b.get("/pause")).body).toBe("new");
  });

  test("a killed edge comes back with what it missed, although its region's tier has the old copy", async () => {
    await cacheOld("kill");
    await kill(edges.c);
    const receipt = await purge("kill");
    expect(await statuses(receipt)).toEqual({ iad1: "acknowledged", fra1: "pending" });
    await publishRedirect("/while-dead", planes[1]);

    const { nodeId, data } = edges.c;
    edges.c = await startEdge("fra1", data);
    expect(edges.c.nodeId).toBe(nodeId);
    expect((await edges.c.get("/kill")).body).toBe("new");
    expect(await redirected("/while-dead")).toEqual(["/there", "/there", "/there"]);
    await recovered();
  });

  test("Redis restarts empty: the edges serve on, and then get what was committed meanwhile", async () => {
    await cacheOld("redis");
    await redis.stop();
    const receipt = await purge("redis");
    expect(await statuses(receipt)).toEqual({ iad1: "pending", fra1: "pending" });
    expect(await bodies("/redis")).toEqual(["old", "old", "old"]);

    await redis.start();
    await expect.poll(() => statuses(receipt), SLOW).toEqual({ iad1: "late", fra1: "late" });
    expect(await bodies("/redis")).toEqual(["new", "new", "new"]);
  });

  test("PostgreSQL crashes: the edges serve on, a purge fails, and all resumes with nothing restarted", async () => {
    await cacheOld("postgres");
    await postgres.crash();
    expect(await purge("postgres")).toBeUndefined();
    expect(await bodies("/postgres")).toEqual(["old", "old", "old"]);

    await postgres.start();
    await recovered();
    await expect.poll(async () => (await purge("postgres", planes[1]))?.pending, SLOW).toBe(null);
    expect(await bodies("/postgres")).toEqual(["new", "new", "new"]);
  });

  test("the control plane that the edges joined is killed, and the other has its files and its edges", async () => {
    const [first, second] = planes;
    await publishRedirect("/from-first", first);
    const folder = writeFiles(scratchFolder(), {
      "index.html": "static",
      "big.txt": "x".repeat(3_000_000),
      "empty.txt": "",
    });
    const deployed = await first.cli("deploy", folder, "--project", "default");
    const { host } = new URL(deployed.json.deployment.url);
    await cacheOld("plane");
    await kill(first);
    planes = [second];

    // A preview's files are fetched when they are asked for, and only the second is left to ask.
    expect(await bodies("/", { host })).toEqual(["static", "static", "static"]);
    const sizes = ["/big.txt", "/empty.txt"].map(async (path) => {
      const { status, bytes } = await edges.a.get(path, { host });
      return [status, bytes.length];
    });
    expect(await Promise.all(sizes)).toEqual([
      [200, 3_000_000],
      [200, 0],
    ]);
    await publishRedirect("/from-second", second);
    for (const source of ["/from-first", "/from-second"])
      expect(await redirected(source)).toEqual(["/there", "/there", "/there"]);
    expect((await purge("plane")).pending).toBe(null);
    expect(await bodies("/plane")).toEqual(["new", "new", "new"]);
  });

  test("a control plane with another key is refused, and so is an edge with a wrong token", async () => {
    const ports = ["--port", "0", "--no-edge", "--data", scratchFolder()];
    const joining = [
      "--join",
      planes[0].url,
      "--region",
      "sin1",
      "--port",
      "0",
      "--data",
      scratchFolder(),
    ];
    const [plane, edge, alone] = await Promise.all([
      selvedge(["start", ...ports], { ...env, SELVEDGE_SECRET: "some other secret altogether" }),
      selvedge(["edge", ...joining], {
        SELVEDGE_REDIS_URL: redis.url,
        SELVEDGE_TOKEN: `${TOKEN}x`,
      }),
      selvedge(["edge", ...joining], { SELVEDGE_TOKEN: TOKEN }),
    ]);
    expect(plane.json.message).toContain("the same SELVEDGE_SECRET");
    expect(edge.json.message).toContain("The token is not valid");
    expect(alone.json.message).toContain("Set SELVEDGE_REDIS_URL");
  });

  test("at the end, every purge that succeeded is on every edge, and an untouched page has stayed cached", async () => {
    const committed = [...load.committed];
    await recovered();
    for (const [index, version] of committed.entries())
      for (const body of await bodies(`/load/${index}`))
        expect(Number(body)).toBeGreaterThanOrEqual(version);
    // Four processes have served: the killed edge's successor is one.
    expect(origin.count("/load/steady")).toBeLessThanOrEqual(4);
  });
});

test("an edge joins a control plane that has the embedded database and an edge of its own", async () => {
  const [redis, origin] = await Promise.all([startRedis(), startOrigin()]);
  const servers = [redis, origin];
  onTestFinished(async () => {
    for (const server of servers.reverse()) await server.stop();
  });
  const env = { SELVEDGE_REDIS_URL: redis.url };
  const plane = await startInstance(
    scratchFolder(),
    ["--origin", origin.url, "--regions", "iad1"],
    env,
  );
  servers.push(plane);
  const edge = await startJoinedEdge(
    scratchFolder(),
    ["--join", plane.url, "--region", "fra1"],
    env,
  );
  servers.push(edge);
  expect(
    (await plane.cli("project", "update", "default", "--shield", "iad1")).json.project.shieldRegion,
  ).toBe("iad1");
  origin.reply("/", page("home"));
  expect((await edge.get("/", { host: "site.test" })).cache).toBe("MISS");
  expect((await plane.get("/", { host: "site.test" })).cache).toBe("HIT");
  const pulled = await plane.cli(
    "env",
    "pull",
    "--project",
    "default",
    "--region",
    "fra1",
    "--json",
  );
  expect(pulled.json.env.SELVEDGE_EDGE_URL).toBe(edge.edgeUrl);

  // An edge that is stopped leaves, and no purge waits for it.
  await edge.stop();
  await expect
    .poll(async () => (await plane.api("GET", "/api/selvedge/regions")).json.edges)
    .toHaveLength(1);
  expect(plane.output.stderr + edge.output.stderr).not.toMatch(/"level":[45]0/);
}, 120_000);
