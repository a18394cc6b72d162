import { expect, test } from "vitest";
import { TAGGED_IMAGE } from "@/lib/protocol/images/source";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { page } from "@/test/support/origin";
import { imagePath, picture, WEBP } from "@/test/support/pictures";
import { cacheClient } from "@/test/support/runtime-cache";
import { pullEnvironment } from "../apps/app-environment";
import { deleteRuntimeEntry } from "../apps/runtime-cache";
import { readSnapshot } from "../config/edge-config";
import { readRememberedPurges } from "../config/remembered-purges";
import { previewImages, previewPurge, purgeReach } from "./preview-purge";
import { purgeCache } from "./purge-cache";

async function start() {
  const plane = await startControlPlane();
  const order = (input) => ({
    project: plane.project.id,
    selector: "tags",
    mode: "delete",
    ...input,
  });
  return {
    ...plane,
    preview: (input) => previewPurge(plane.ctx, order(input)),
    purge: (input) => purgeCache(plane.ctx, order(input)),
  };
}

const placed = ({ places }) =>
  places.map(({ region, layer, entries }) => `${region} ${layer} ${entries}`);

test("the preview's count equals what the purge then affects", async () => {
  const plane = await start();
  const { origin, get, preview, purge } = plane;
  const staging = await deploy(plane, { environment: "preview" });
  const pages = { "/a": ["x"], "/b": ["x", "y"], "/c": ["y"], "/d": ["z"], "/e": [] };
  const visits = [];
  for (const [path, tags] of Object.entries(pages)) {
    origin.reply(path, page(path.repeat(tags.length + 1), tags));
    visits.push(
      () => get(path),
      () => get(path, { accept: "text/html" }),
      () => get(`${path}?page=2`, { "x-selvedge-region": "fra1" }),
      () => get(path, { host: staging.hostname }),
    );
  }
  const visitAll = () => Promise.all(visits.map((visit) => visit()));
  await visitAll();

  for (const [input, entries] of [
    [{ tags: ["x", "y"] }, 12],
    [{ tags: ["y"], target: "preview" }, 2],
    [{ tags: ["X"] }, 0],
    [{ tags: ["*"], target: "production" }, 15],
    [{ selector: "all", layers: ["runtime", "data"] }, 0],
    [{ selector: "all" }, 20],
    [{ tags: ["z"], mode: "invalidate" }, 4],
  ]) {
    const { matches, isComplete } = await preview(input);
    expect((await visitAll()).filter(({ cache }) => cache !== "HIT")).toEqual([]);
    await purge(input);
    const affected = (await visitAll()).filter(({ cache }) => cache !== "HIT");
    const bytes = affected.reduce((sum, { body }) => sum + body.length, 0);
    expect([matches, affected.length, isComplete]).toEqual([{ entries, bytes }, entries, true]);
  }
});

test("it counts each layer, and leaves out what is deleted or belongs to a replaced deployment", async () => {
  const plane = await start();
  const { ctx, project, origin, get, preview, purge, edgePort } = plane;
  origin.reply("/a", page("a", ["shop"]));
  origin.reply("/a.png", { body: await picture("red"), headers: { "vercel-cache-tag": "shop" } });
  await get("/a");
  await get(imagePath("/a.png"));
  const { env } = await pullEnvironment(ctx, { project: project.id, environment: "production" });
  const credential = JSON.parse(env.RUNTIME_CACHE_HEADERS).authorization.replace("Bearer ", "");
  await cacheClient(edgePort, credential, "fra1").set("key", 1, { tags: "shop" });

  const others = ["shared images 1", "fra1 runtime 1"];
  expect(placed(await preview({ tags: "shop" }))).toEqual(["iad1 cdn 1", ...others]);
  expect(placed(await preview({ selector: "srcImages", srcImages: ["/a.png"] }))).toEqual([
    "shared images 1",
  ]);
  await deploy(plane, { files: { "index.html": "home" } });
  await get("/");
  expect(placed(await preview({ tags: "*" }))).toEqual(["iad1 static 1", ...others]);

  const { value: done } = await purge({ tags: "shop,typo" });
  expect((await preview({ tags: "shop" })).matches.entries).toBe(0);
  const { values } = await purgeReach(ctx, {
    ...done,
    projectId: project.id,
    includeDeleted: true,
  });
  expect(values).toEqual([
    { value: "shop", entries: 2 },
    { value: "typo", entries: 0 },
  ]);
});

test("it completes tags, and judges samples and load by recent requests", async () => {
  const { origin, get, preview, purge } = await start();
  origin.reply("/busy", page("1", ["product-1", "all-products"]));
  origin.reply("/quiet", page("2", ["Product-2", "all-products", "home"]));
  await get("/quiet?token=s3cret");
  for (let time = 0; time < 30; time++) await get("/busy");

  const { completions, samples, load } = await preview({ tags: "*", completing: "prod" });
  expect(completions.map(({ tag, entries }) => `${tag} ${entries}`)).toEqual([
    "Product-2 1",
    "product-1 1",
    "all-products 2",
  ]);
  expect(samples.map(({ url }) => url.replace(/^http:\/\/[^/]+/, ""))).toEqual([
    "/busy",
    "/quiet?token=(hidden)",
  ]);
  // Thirty requests make another within a minute all but certain, and one makes it likely: 1 - 1/e.
  expect(load.fetchesInFirstMinute).toBeCloseTo(1.6, 0);
  expect(load.requestsPerSecond).toBeCloseTo(31 / 60, 0);
  expect(load.waitingIfDeleted).toBeGreaterThanOrEqual(load.fetchesInFirstMinute);

  await purge({ tags: "*", mode: "invalidate" });
  const again = (await preview({ tags: "*" })).load;
  expect(again.fetchesInFirstMinute).toBe(0);
  expect(again.waitingIfDeleted).toBeGreaterThan(1);
});

test("a preview lists what a purge would reach, for the project's team alone", async () => {
  const { ctx, get, origin, project, newUser } = await startControlPlane();
  origin.reply("/caf%C3%A9.png", { body: await picture("red") });
  const served = [
    await get(imagePath("/café.png", 128), WEBP),
    await get(imagePath("/caf%C3%A9.png", 64)),
  ];
  const input = { project: project.id, srcImages: ["/café.png", "/other.png"] };
  expect((await previewImages(ctx, input)).images).toMatchObject([
    {
      count: 2,
      bytes: served[0].bytes.length + served[1].bytes.length,
      variants: [
        { width: 64, contentType: "image/png" },
        { width: 128, contentType: "image/webp" },
      ],
      thumbnail: `data:image/png;base64,${served[1].bytes.toString("base64")}`,
    },
    { count: 0 },
  ]);
  expect((await previewImages(ctx, { ...input, target: "preview" })).images[0].count).toBe(0);
  await expect(previewImages(await newUser("Stranger"), input)).rejects.toMatchObject({
    code: expect.stringMatching(/not_found|forbidden/),
  });
});

test("purges too old for a snapshot become one that deletes all they could reach", async () => {
  const { db, project, purge } = await start();
  for (const name of ["a", "b", "c"]) {
    await purge({ mode: "invalidate", selector: "srcImages", srcImages: [`/${name}`] });
    await purge({ mode: "invalidate", tags: [name] });
  }
  const purges = (await readRememberedPurges(db, "cdn", 200)).map(({ purge }) => purge);
  expect(purges.filter(({ projectId }) => projectId === project.id)).toMatchObject([
    { selector: "all", deleteAtMs: 0 },
    { values: [TAGGED_IMAGE], deleteAtMs: 0 },
    { values: ["/c"], deleteAtMs: null },
    { values: ["c"], deleteAtMs: null },
  ]);
});

test("a snapshot tells of the Runtime Cache's purges and removals, apart from the CDN's", async () => {
  const { ctx, db, project, purge } = await start();
  await purge({ mode: "delete", tags: ["pages"], layers: ["cdn"] });
  await purge({ mode: "delete", tags: ["items"], layers: ["runtime"] });
  const place = { environment: "production", region: "iad1", key: "one" };
  await deleteRuntimeEntry(ctx, { project: project.id, ...place });
  const { sequence, imagePurges, runtimeHistory } = await readSnapshot(db, false);
  const tagsIn = (purges) =>
    purges.flatMap(({ purge }) => (purge.projectId === project.id ? purge.values : []));
  expect([tagsIn(imagePurges), tagsIn(runtimeHistory.purges)]).toEqual([["pages"], ["items"]]);
  expect(runtimeHistory.removals.at(-1)).toEqual({
    sequence,
    entry: { projectId: project.id, ...place },
  });
  expect(runtimeHistory.removalsAfter).toBeLessThan(sequence - 2);
});
