import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy } from "@/test/support/deploying";
import { page } from "@/test/support/origin";
import { imagePath, picture } from "@/test/support/pictures";
import { publishRules } from "@/test/support/publish-rules";
import { transform } from "@/test/support/rules";
import { advanceClock } from "../edges/clock";
import { addVariables } from "../variables/write-variables";
import { browseCache } from "./browse-cache";
import { countTags } from "./preview-purge";
import { purgeCache } from "./purge-cache";

async function start(options = {}) {
  const plane = await startControlPlane(options);
  const browse = (input = {}) => browseCache(plane.ctx, { project: plane.project.id, ...input });
  const targets = async (input = {}) => (await browse(input)).urls.map(({ target }) => target);
  return { ...plane, browse, targets };
}

test("it finds by URL, prefix or tag, with each copy's age, size and state", async () => {
  const { ctx, project, origin, get, browse, targets } = await start({ testClock: true });
  origin.reply("/caf%C3%A9", page("menu", ["menu"]));
  origin.reply("/shop/a", page("12345", ["shop"]));
  origin.reply("/a.png", { body: await picture("red") });
  await get("/shop/a");
  await advanceClock(ctx, { milliseconds: 61_000 });
  await get("/shop/a", { "x-selvedge-region": "fra1", accept: "text/html" });
  for (const path of ["/shop/a?page=2", "/caf%C3%A9", imagePath("/a.png")]) await get(path);

  expect(await targets()).toEqual(["/a.png", "/caf%C3%A9", "/shop/a", "/shop/a?page=2"]);
  expect(await targets({ prefix: "shop/" })).toEqual(["/shop/a", "/shop/a?page=2"]);
  expect(await targets({ url: `http://${project.hostnames[0]}/café#top` })).toEqual(["/caf%C3%A9"]);
  expect(await targets({ url: "http://other.localhost/café" })).toEqual([]);
  expect(await targets({ tag: "menu" })).toEqual(["/caf%C3%A9"]);
  expect(await targets({ environment: "preview" })).toEqual([]);
  await expect(browse({ tag: "a", url: "/a" })).rejects.toThrow("one of url, prefix and tag");

  const purge = (mode) =>
    purgeCache(ctx, { project: project.id, selector: "tags", tags: "shop", mode });
  await purge("invalidate");
  const { matches, urls } = await browse({ url: "/shop/a" });
  expect(matches).toEqual({ entries: 2, bytes: 10 });
  expect(urls[0]).toMatchObject({
    tags: ["shop"],
    copies: [
      { region: "iad1", state: "expired", bytes: 5, ttlSeconds: 60 },
      { region: "fra1", state: "invalidated", variant: "accept: text/html" },
    ],
  });
  expect(urls[0].copies.map(({ ageSeconds }) => ageSeconds > 60)).toEqual([true, false]);
  await purge("delete");
  expect(await targets({ prefix: "/shop" })).toEqual([]);
});

test("pages list every URL once, with all its copies, and admit to a region that is missing", async () => {
  const { ctx, project, origin, get, browse } = await start();
  origin.reply("/p", page("x"));
  const paths = Array.from({ length: 23 }, (_, index) => `/p?n=${(index * 7) % 23}`);
  for (const region of ["iad1", "sin1"])
    await Promise.all(paths.map((path) => get(path, { "x-selvedge-region": region })));
  const listed = [];
  let until;
  do {
    const { urls, next, matches } = await browse({ limit: 4, until });
    expect(matches.entries).toBe(46);
    listed.push(...urls.map(({ target, copies }) => `${target} ${copies.length}`));
    until = next;
  } while (until);
  expect(listed).toEqual(paths.sort().map((path) => `${path} 2`));

  const through = (change, regions = ctx.edges.regions) => {
    const ask = async (...query) => change(await ctx.edges.ask(...query));
    const edges = { regions, ask, list: () => [] };
    return browseCache({ ...ctx, edges }, { project: project.id, limit: 1 });
  };
  expect((await through((answers) => answers)).isComplete).toBe(true);
  expect((await through((answers) => answers, ["iad1", "syd1"])).isComplete).toBe(false);
  await expect(through(() => [])).rejects.toMatchObject({ code: "unavailable" });
});

test("it shows no credential and no variable, and no search can spell one out", async () => {
  const plane = await start();
  const { ctx, project, origin, get, browse, targets } = plane;
  const variables = [{ key: "KEY", value: "s3cret-variable", target: ["production"] }];
  await addVariables(ctx, { project: project.id, variables });
  const adds = (type, key) => ({ ...transform(type, "set", key, "$KEY"), env: ["KEY"] });
  await publishRules(plane, [
    { src: "/a", transforms: [adds("request.query", "k"), adds("request.headers", "accept")] },
  ]);
  origin.reply("/a", page("a", [], { vary: "x-api-key" }));
  await get("/a?token=s3cret-token");
  await get("/a", { "x-api-key": "s3cret-header" });
  expect(origin.requests("/a")[1].url).toBe("/a?k=s3cret-variable");

  expect(await targets()).toEqual(["/a", "/a?token=(hidden)"]);
  expect(JSON.stringify(await browse())).not.toContain("s3cret");
  for (const guess of ["s3", "wrong"])
    expect(await targets({ prefix: `/a?token=${guess}` })).toEqual(["/a?token=(hidden)"]);

  await deploy(plane, { files: { "index.html": "home" } });
  await get("/");
  expect((await browse()).urls).toMatchObject([{ target: "/", layer: "static", bytes: 4 }]);
});

test("a URL's tags are counted narrowest first, and those that only some copies have are told apart", async () => {
  const { ctx, project, origin, get, browse } = await start();
  const broad = Array.from({ length: 20 }, (_, index) => `site-${index}`);
  for (const language of ["de", "fr", "en"]) {
    origin.reply("/a", page("a", [...broad, "a", language], { vary: "accept-language" }));
    await get("/a", { "accept-language": language });
  }
  origin.reply("/b", page("b", broad));
  await get("/b");

  const [{ tags, partialTags }] = (await browse({ url: "/a" })).urls;
  expect(partialTags).toEqual(["de", "fr", "en"]);
  const counted = await countTags(ctx, { project: project.id, tags, target: "production" });
  expect(counted.tags.slice(2, 5)).toEqual([
    { tag: "en", entries: 1 },
    { tag: "a", entries: 3 },
    { tag: "site-10", entries: 4 },
  ]);
});
