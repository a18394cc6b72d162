import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { page } from "@/test/support/origin";
import { purgeCache } from "../cache/purge-cache";
import { addRule } from "../rules/edit-rules";
import { readTraffic } from "../traffic/read-traffic";
import { traceRequest } from "../traffic/request-log";
import { inspectUrl } from "./inspect-url";
import { endFault, readFault, setFault } from "./origin-fault";
import { readSimulatedTraffic, simulateTraffic, stopSimulatedTraffic } from "./simulate-traffic";

async function start() {
  const plane = await startControlPlane();
  const call = (operation, input = {}, ctx = plane.ctx) =>
    operation(ctx, { project: plane.project.id, ...input });
  return { ...plane, call };
}

test("traffic comes from the chosen regions and countries, and no visitor can choose a country", async () => {
  const { call, origin, get } = await start();
  origin.reply("/a", page("a", [], { vary: "x-vercel-ip-country" }));
  const input = {
    paths: ["a"],
    regions: ["fra1", "sin1"],
    countries: ["br", "PL"],
    perSecond: 100,
  };
  await call(simulateTraffic, { ...input, requests: 12 });
  const read = async () => (await call(readSimulatedTraffic)).traffic;
  await expect.poll(read).toMatchObject({ state: "done", finished: 12, failed: 0 });

  await get("/a", { "x-vercel-ip-country": "BR" });
  const places = origin.requests("/a").map(({ headers }) => {
    const [region] = headers["x-vercel-id"].split("::");
    return `${region} ${headers["x-vercel-ip-country"]} ${headers["x-vercel-ip-continent"]}`;
  });
  expect([...new Set(places)].sort()).toEqual([
    "fra1 BR SA",
    "fra1 PL EU",
    "iad1 US NA",
    "sin1 BR SA",
    "sin1 PL EU",
  ]);

  await call(simulateTraffic, { requests: 2000, perSecond: 1 });
  expect((await call(stopSimulatedTraffic)).traffic).toMatchObject({
    state: "stopped",
    total: 2000,
  });
});

test("traffic is bounded, and goes only to a deployment that the caller could have made", async () => {
  const plane = await start();
  const { call, project, newMember } = plane;
  for (const [input, message] of [
    [{ requests: 2001 }, "from 1 to 2,000"],
    [{ perSecond: 0 }, "from 1 to 100"],
    [{ regions: ["mars1"] }, 'no region "mars1"'],
    [{ countries: ["XX"] }, "two-letter country codes"],
    [{ paths: [] }, "at least one path"],
    [{ deployment: "other.localhost" }, "no deployment"],
  ])
    await expect(call(simulateTraffic, input)).rejects.toThrow(message);

  const developer = await newMember("DEVELOPER");
  const send = (deployment) => call(simulateTraffic, { deployment, requests: 1 }, developer);
  await expect(send(project.production.id)).rejects.toThrow("deploy to production");
  expect((await send((await deploy(plane, { environment: "preview" })).id)).traffic.total).toBe(1);
});

test("a fault strikes preview deployments alone, where an old copy may cover it", async () => {
  const plane = await start();
  const { call, origin, get } = plane;
  const preview = { host: (await deploy(plane, { environment: "preview" })).hostname };
  const staged = await call(addRule, { route: { name: "x", route: { src: "/x", status: 410 } } });
  origin.reply("/live", { body: "live" });
  origin.reply("/kept", page("kept", ["t"], { "cache-control": "s-maxage=60, stale-if-error=60" }));
  await get("/kept", preview);
  async function statuses(headers) {
    const found = [];
    for (let time = 0; time < 4; time++) found.push((await get("/live", headers)).status);
    return found;
  }

  await expect(call(setFault, { errorPercent: 50, environment: "production" })).rejects.toThrow(
    "only in preview",
  );
  await expect(call(setFault)).rejects.toThrow("a delay, a share of errors, or both");
  await call(setFault, { errorPercent: 50, delayMs: 1, status: 502 });
  expect(await statuses(preview)).toEqual([200, 502, 200, 502]);
  expect(origin.count("/live")).toBe(2);
  expect(await statuses({})).toEqual([200, 200, 200, 200]);
  expect(await statuses({ host: staged.value.version.alias })).toEqual([200, 200, 200, 200]);

  await call(setFault, { errorPercent: 100 });
  await call(purgeCache, { selector: "tags", tags: "t", mode: "invalidate" });
  expect(await get("/kept", { ...preview, pragma: "no-cache" })).toMatchObject({
    body: "kept",
    detail: "stale-if-error",
  });
  expect((await get("/live", preview)).body).toContain("simulated");

  await call(endFault);
  expect([await call(readFault), await statuses(preview)]).toEqual([
    { fault: null },
    [200, 200, 200, 200],
  ]);
});

test("a simulated error is called so, even where an old copy covers it", async () => {
  const plane = await start();
  const { call, origin, get } = plane;
  const { hostname } = await deploy(plane, { environment: "preview" });
  const why = async (path) =>
    (await call(inspectUrl, { url: `http://${hostname}${path}` })).explanation;
  origin.reply(
    "/kept",
    page("kept", ["t"], { "cache-control": "s-maxage=60, stale-if-error=600" }),
  );
  origin.reply("/real", { status: 503 });
  expect((await why("/real")).why).not.toContain("simulated");
  await get("/kept", { host: hostname });
  await call(purgeCache, { mode: "invalidate", selector: "tags", tags: ["t"] });
  await call(setFault, { errorPercent: 100 });

  expect(await why("/a")).toMatchObject({
    why: expect.stringContaining("This 503 is simulated"),
    cure: { place: "simulation" },
  });
  const passed = await get("/a", { host: hostname, authorization: "Bearer a" });
  expect(passed.headers["cache-status"]).toContain("detail=simulated-fault");
  const covered = await get("/kept", { host: hostname, pragma: "no-cache" });
  expect(await call(traceRequest, { id: covered.headers["x-vercel-id"] })).toMatchObject({
    request: { reason: "stale-if-error" },
    explanation: { why: expect.stringContaining("503 was simulated") },
  });
  const { total } = await call(readTraffic, { environment: "preview" });
  expect([total.statuses["5xx"], total.reasons["simulated-fault"]]).toEqual([3, 2]);
});

test("a fault that its caller has not seen is neither replaced nor ended", async () => {
  const { call } = await start();
  const theirs = await call(setFault, { delayMs: 5 });
  for (const operation of [setFault, endFault]) {
    const stale = call(operation, { delayMs: 9, expected: { fault: null } });
    await expect(stale).rejects.toThrow("Someone has changed the simulated fault");
  }
  expect(await call(endFault, { expected: theirs })).toEqual({ fault: null });
  expect((await call(setFault, { delayMs: 9, expected: theirs })).fault.delayMs).toBe(9);
});
