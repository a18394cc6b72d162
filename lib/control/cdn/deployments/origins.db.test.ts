import { expect, onTestFinished, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { page, startOrigin } from "@/test/support/origin";
import { inspectUrl } from "../inspect/inspect-url";
import { readOriginHealth } from "./origin-health";
import { listOrigins, updateOrigins } from "./origins";
import { promoteDeployment } from "./promote";

async function startTwo() {
  const plane = await startControlPlane();
  const [a, b] = [plane.origin, await startOrigin()];
  onTestFinished(b.stop);
  const project = plane.project.id;
  return {
    ...plane,
    ...{ a, b },
    both: [{ url: a.url }, { url: b.url }],
    deployPool: (origins, more = {}) => deploy(plane, { originUrl: undefined, origins, ...more }),
    update: (input, ctx = plane.ctx) => updateOrigins(ctx, { project, ...input }),
    list: () => listOrigins(plane.ctx, { project }),
  };
}

test("a promoted pool serves when its first origin is down, and the log and the health say so", async () => {
  const { ctx, project, a, b, deployPool, list } = await startTwo();
  const origins = [{ url: b.url, standby: true }, { url: a.url }];
  const preview = await deployPool(origins, { environment: "preview" });
  // It is all that an edge of an older release reads.
  expect(preview.originUrl).toBe(a.url);
  await promoteDeployment(ctx, { project: project.id, deployment: preview.id });
  expect((await list()).origins.map(({ state }) => state)).toEqual(["unknown", "unknown"]);

  await a.stop();
  b.reply("/", page("b"));
  const { request } = await inspectUrl(ctx, { project: project.id, url: "/" });
  expect(request).toMatchObject({
    status: 200,
    origin: b.url,
    attempts: [
      { origin: a.url, result: "unreachable" },
      { origin: b.url, result: "200" },
    ],
  });
  const all = await readOriginHealth(ctx);
  expect(all.filter(({ projectId }) => projectId === project.id)).toMatchObject([
    {
      origins: [
        { url: b.url, state: "up", standby: true, requests: 1, failures: 0 },
        { url: a.url, state: "down", failure: expect.stringContaining("refused"), failures: 1 },
      ],
    },
  ]);
});

test("a change of origins keeps the cache, and is refused if it was made from an older list", async () => {
  const { a, b, both, get, update, list, newMember } = await startTwo();
  const immutable = { "cache-control": "s-maxage=60, immutable" };
  const paths = ["/", "/app.3f2a9c1b.js"];
  for (const path of paths) a.reply(path, page("a", [], immutable));
  for (const path of paths) await get(path);
  b.reply("/new", page("b"));
  const expected = { origins: [{ url: a.url, weight: 1, standby: false }] };

  await update({ origins: both, healthCheck: { path: "/health" }, expected });
  await expect(update({ origins: [{ url: b.url }], expected })).rejects.toThrow("has changed");
  await update({ origins: [{ url: b.url }] });
  expect((await list()).healthCheck).toEqual({
    path: "/health",
    intervalSeconds: 10,
    status: null,
  });
  for (const path of paths) expect(await get(path)).toMatchObject({ cache: "HIT", body: "a" });
  expect((await get("/new")).body).toBe("b");
  await update({ healthCheck: null });
  expect(await list()).toMatchObject({ origins: [{ url: b.url }], healthCheck: null });
  await expect(update({ origins: both }, await newMember("DEVELOPER"))).rejects.toMatchObject({
    code: "forbidden",
  });
});

test("a pool that could not work is refused, when it is deployed and when it is changed", async () => {
  const plane = await startTwo();
  const { ctx, project, a, both, deployPool, update } = plane;
  for (const [origins, problem] of [
    [[], "at least one origin"],
    [[{ url: a.url, standby: true }], "must not be a standby"],
    [[...both, { url: `${a.url}/` }], "in the pool twice"],
    [[...both, { url: `${a.url}/app` }], "share one path"],
    [[{ url: a.url, weight: 0 }], "from 1 to 100"],
    [[{ url: a.url, backup: true }], "backup"],
  ]) {
    await expect(deployPool(origins)).rejects.toThrow(problem);
    await expect(update({ origins })).rejects.toThrow(problem);
  }
  await expect(update({ origins: [{ url: `${a.url}/app` }] })).rejects.toThrow("share one path");
  await expect(update({ healthCheck: { path: "/a b" } })).rejects.toThrow("no spaces");
  await expect(deployPool(both, { originUrl: a.url })).rejects.toThrow("not both");
  const files = { "index.html": "home" };
  await expect(deploy(plane, { files, healthCheck: {} })).rejects.toThrow("no origin to check");

  // Only the first is in the range that this server may dial.
  const dialPolicy = { privateRanges: ["127.0.0.1/32"] };
  const strict = { ...ctx, settings: { ...ctx.settings, dialPolicy } };
  const origins = [{ url: a.url }, { url: "http://127.0.0.2:1", standby: true }];
  const refused = { details: { fields: { "origins.1.url": expect.any(String) } } };
  const deploying = deploy({ ctx: strict, project, origin: a }, { originUrl: undefined, origins });
  await expect(deploying).rejects.toMatchObject(refused);
  await expect(update({ origins }, strict)).rejects.toMatchObject(refused);

  await deploy(plane, { files });
  await expect(update({ origins: both })).rejects.toThrow("serves static files");
});

test("a deployment that takes production from a pool to one origin says so", async () => {
  const plane = await startTwo();
  await plane.deployPool(plane.both);
  expect((await deploy(plane)).warnings).toEqual([expect.stringContaining("had 2 origins")]);
});
