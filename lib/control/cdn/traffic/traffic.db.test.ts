import { expect, test } from "vitest";
import { Tally } from "@/lib/protocol/traffic/tally";
import { startControlPlane } from "@/test/support/control-plane";
import { send } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { purgeCache } from "../cache/purge-cache";
import { readTraffic } from "./read-traffic";
import { listRequests, recentRequests } from "./request-log";
import { KEPT_OF_A_KIND, KEPT_REQUESTS } from "./retention";
import { rollUpTraffic } from "./roll-up";
import { storeReport } from "./store-report";

const DAY_MS = 86_400_000;

function report(projectId, serial, { ageMs = 0, path = "/", requests = [] } = {}) {
  const tally = new Tally();
  const one = { path, result: "HIT", reason: "fresh", status: 200, bytes: 10, firstByteMs: 1 };
  tally.count({ ...one, matchedRules: [] }, 0);
  const place = { projectId, environment: "production", region: "iad1" };
  return {
    sender: projectId,
    serial,
    slices: [{ ...place, startsAtMs: Date.now() - ageMs, counts: tally.toCounts() }],
    logs: requests.length > 0 ? [{ projectId, requests }] : [],
  };
}

test("the figures equal a known mix of requests", async () => {
  const { ctx, project, origin, get, edgePort } = await startControlPlane();
  origin.reply("/a", page("12345", ["t"]));
  origin.reply("/cookie", page("123", [], { "set-cookie": "a=b" }));
  origin.reply("/broken", { status: 500, body: "!" });
  for (let time = 0; time < 5; time++) await get("/a");
  await get("/a?q=1", { "x-selvedge-region": "fra1" });
  await get("/a", { authorization: "Bearer x" });
  await get("/cookie");
  await get("/broken");
  await get("/nowhere");
  await send(edgePort, "/a", { method: "HEAD", headers: { host: project.hostnames[0] } });

  const { total, series, regions } = await readTraffic(ctx, { project: project.id, range: "5m" });
  expect(total).toMatchObject({ requests: 11, bytes: 7 * 5 + 3 + 1, originFetches: 6 });
  expect(total.results).toEqual({ HIT: 5, MISS: 5, BYPASS: 1 });
  expect(total.statuses).toEqual({ "2xx": 9, "4xx": 1, "5xx": 1 });
  expect(total.reasons).toEqual({
    cold: 2,
    authorization: 1,
    "set-cookie": 1,
    status: 1,
    "no-lifetime": 1,
  });
  expect(total.paths[0]).toEqual(["/a", { requests: 8, hits: 5, bytes: 35 }]);
  expect(total.latency.reduce((sum, count) => sum + count)).toBe(11);
  expect(series.reduce((sum, { requests }) => sum + requests, 0)).toBe(11);
  expect(regions.map(({ region, requests }) => [region, requests])).toEqual([
    ["iad1", 10],
    ["fra1", 1],
    ["sin1", 0],
  ]);
  const preview = await readTraffic(ctx, { project: project.id, environment: "preview" });
  expect(preview.total.requests).toBe(0);
});

test("the log says which purge made a copy stale, and holds no secret", async () => {
  const { ctx, db, project, origin, get } = await startControlPlane();
  origin.reply("/a", page("v1", ["t"], { vary: "x-api-key" }));
  const target = "/a?page=2&access_token=SECRET&next=%2Fx%3Ftoken%3DSECRET";
  const headers = { cookie: "theme=SECRET; SECRET", "x-api-key": "SECRET", accept: "text/html" };
  await get(target, headers);
  const purge = { project: project.id, mode: "invalidate", selector: "tags", tags: ["t"] };
  const { value: receipt } = await purgeCache(ctx, purge);
  const stale = await get(target, headers);
  await get("/a", { authorization: "Basic SECRET", referer: "http://x/?SECRET" });

  const [, second, first] = await recentRequests(ctx, project.id, 10);
  expect(second).toMatchObject({
    id: stale.headers["x-vercel-id"].split("::").at(-1),
    target: "/a?page=2&access_token=(hidden)&next=(hidden)",
    client: "127.0.0.0/24",
    headers: { accept: "text/html", "x-api-key": "(hidden)", "x-real-ip": "(hidden)" },
    cookies: ["theme"],
    result: "STALE",
    purge: receipt.sequence,
    tags: ["t"],
    lifetimeHeader: "cache-control",
    key: { digest: first.key.digest, fields: ["accept", "accept-encoding", "x-api-key"] },
  });
  const where = { projectId: project.id };
  const stored = [
    await db.requestBatch.findMany({ where }),
    await db.trafficSlice.findMany({ where }),
  ];
  expect(
    stored
      .flat()
      .map((row) => row.requests ?? row.counts)
      .join(),
  ).not.toContain("SECRET");
});

test("a report that is sent twice counts once, and one for a deleted project is dropped", async () => {
  const { ctx, db, project } = await startControlPlane();
  const first = report(project.id, 1);
  await Promise.all([storeReport(db, first), storeReport(db, first)]);
  await storeReport(db, report(project.id, 2, { path: "/\0\ud800" }));
  await storeReport(db, report("prj_gone", 1));
  expect((await readTraffic(ctx, { project: project.id })).total.requests).toBe(2);
});

test("rolling up keeps every count within its retention, in fewer rows", async () => {
  const { ctx, db, project } = await startControlPlane();
  const ages = [0, 20 * 60_000, 5 * 3_600_000, 5 * DAY_MS, 40 * DAY_MS];
  let serial = 0;
  for (const ageMs of ages)
    for (const path of ["/a", "/b"])
      await storeReport(db, report(project.id, ++serial, { ageMs, path }));
  const totals = () =>
    Promise.all(
      ["5m", "1h", "24h", "7d", "30d"].map(
        async (range) => (await readTraffic(ctx, { project: project.id, range })).total.requests,
      ),
    );
  expect(await totals()).toEqual([2, 4, 6, 8, 8]);
  await rollUpTraffic(db);
  expect(await totals()).toEqual([2, 4, 6, 8, 8]);
  const rows = await db.trafficSlice.findMany({ where: { projectId: project.id } });
  expect(new Set(rows.map(({ seconds }) => seconds))).toEqual(new Set([5, 60, 1800, 21_600]));
  expect(rows.length).toBeLessThan(8);
});

/** Stores reports of made-up requests, whose `target` is their place in the order of arrival. */
function logger(db, projectId) {
  let [serial, count] = [0, 0];
  return (...groups) => {
    const requests = groups.flatMap(([times, agent, facts]) =>
      Array.from({ length: times }, () => ({
        ...{ result: "HIT", reason: "fresh", status: 200, environment: "production", tags: [] },
        id: `edge-${1e12 + count}-0`,
        target: String(count++),
        headers: { "user-agent": agent },
        ...facts,
      })),
    );
    return storeReport(db, report(projectId, ++serial, { requests }));
  };
}

test("the log keeps the latest requests whole and in order, and no more than it must", async () => {
  const { ctx, db, project } = await startControlPlane();
  const log = logger(db, project.id);
  const miss = { result: "MISS", reason: "cold" };
  for (let time = 0; time < 24; time++)
    await log([30, "curl"], [20, "curl", miss], [30, "selvedge-demo"], [20, "curl"]);
  const kept = (await recentRequests(ctx, project.id, 10_000)).map(({ target }) => Number(target));
  expect(kept).toEqual(Array.from({ length: KEPT_REQUESTS }, (_, index) => 2399 - index));
});

test("a person's requests and rare results outlive ten minutes of the demo, and a busy site's routine", async () => {
  const { ctx, db, project } = await startControlPlane();
  const log = logger(db, project.id);
  const list = (filters) => listRequests(ctx, { project: project.id, ...filters });
  const found = async (search) => (await list({ search })).requests.length;
  await log(
    [1, "selvedge-dashboard", { target: "/sent" }],
    [1, "curl", { target: "/hit" }],
    [1, "Firefox", { target: "/stale", result: "STALE", reason: "invalidated" }],
    [1, "Firefox", { target: "/broken", result: "MISS", reason: "private", status: 500 }],
    [1, "selvedge-demo", { target: "/made-up" }],
  );
  const survivors = () =>
    Promise.all(["/sent", "/hit", "/stale", "/broken", "/made-up"].map(found));
  expect((await list()).droppedBeforeMs).toBeNull();

  const stale = { result: "STALE", reason: "invalidated" };
  for (let time = 0; time < 12; time++)
    await log([700, "selvedge-demo"], [50, "selvedge-demo", stale], [50, "selvedge-warm"]);
  expect(await survivors()).toEqual([1, 1, 1, 1, 0]);
  expect((await list()).droppedBeforeMs).toBeGreaterThan(Date.now() - 60_000);

  for (let time = 0; time < 6; time++)
    await log([500, "Firefox"], [500, "Firefox", { result: "MISS", reason: "private" }]);
  expect(await survivors()).toEqual([1, 0, 1, 1, 0]);
  const kept = await recentRequests(ctx, project.id, 10_000);
  expect(kept).toHaveLength(KEPT_REQUESTS + KEPT_OF_A_KIND + 3);
});

test("a log that age has emptied says so", async () => {
  const { ctx, db, project } = await startControlPlane();
  await storeReport(db, report(project.id, 1, { ageMs: 8 * DAY_MS }));
  const { requests, droppedBeforeMs } = await listRequests(ctx, { project: project.id });
  expect([requests, Math.round((Date.now() - droppedBeforeMs) / DAY_MS)]).toEqual([[], 7]);
});
