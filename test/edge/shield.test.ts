import { expect, test } from "vitest";
import { page } from "@/test/support/origin";
import { PROJECT, startSite } from "@/test/support/site";

const REGIONS = ["iad1", "fra1", "sin1"];

async function startShielded(cacheProfile = undefined) {
  const site = await startSite({ cacheProfile });
  site.change({ kind: "project", project: { ...PROJECT, cacheProfile, shieldRegion: "iad1" } });
  const from = (region, headers = {}) => site.get("/", { "x-selvedge-region": region, ...headers });
  return { ...site, from };
}

test("a deletion and then a rush in all regions cost the origin one fetch", async () => {
  const { origin, from, ...site } = await startShielded();
  origin.reply("/", page("old", ["t"]));
  for (const region of REGIONS) await from(region);
  origin.reply("/", page("new", ["t"]));
  site.delete("t");
  const held = origin.hold("/");
  const { responses } = await site.rush(30, (index) => from(REGIONS[(index + 1) % 3]));
  held.release();
  expect(new Set((await responses).map(({ body }) => body))).toEqual(new Set(["new"]));
  expect(origin.count("/")).toBe(2);
});

test("a copy from the shield keeps its age, and is renewed with the shield's validators", async () => {
  const { origin, from, advance } = await startShielded();
  origin.reply("/", ({ headers }) => ({
    ...page("body", [], { etag: '"1"' }),
    status: headers["if-none-match"] ? 304 : 200,
  }));
  await from("iad1");
  advance(50);
  expect(await from("fra1")).toMatchObject({
    cache: "HIT",
    detail: "shield",
    headers: { age: "50" },
  });
  advance(10);
  expect(await from("fra1")).toMatchObject({ cache: "MISS", body: "body", headers: { age: "0" } });
  expect(origin.requests("/").map(({ headers }) => headers["if-none-match"])).toEqual([
    undefined,
    '"1"',
  ]);
});

test("a request after a purge does not get the shield's fetch from before it", async () => {
  const { origin, from, ...site } = await startShielded();
  origin.reply("/", page("old", ["t"]));
  const held = origin.hold("/");
  const early = from("fra1");
  await held.requested;
  origin.reply("/", page("new", ["t"]));
  site.delete("t");
  const { responses } = await site.rush(1, () => from("sin1"));
  held.release();
  expect([(await early).body, (await responses)[0].body]).toEqual(["old", "new"]);
  expect((await from("fra1")).body).toBe("new");
  expect(origin.count("/")).toBe(2);
});

test("an invalidated copy is not renewed from the shield's equally old one", async () => {
  const { origin, from, ...site } = await startShielded();
  origin.reply("/", page("old", ["t"]));
  await from("fra1");
  origin.reply("/", page("new", ["t"]));
  site.invalidate("t");
  expect(await from("fra1")).toMatchObject({ cache: "STALE", body: "old" });
  expect((await site.nextHit("/", { "x-selvedge-region": "fra1" })).body).toBe("new");
});

test("a rush for variants gets each visitor their own, with one fetch of each", async () => {
  const { origin, from, rush } = await startShielded();
  origin.reply("/", ({ headers }) => page(headers["x-lang"], [], { vary: "x-lang" }));
  const held = origin.hold("/");
  const languages = ["de", "fr", "de", "fr", "de", "fr"];
  const { responses } = await rush(6, (index) =>
    from(REGIONS[index % 3], { "x-lang": languages[index] }),
  );
  held.release();
  expect((await responses).map(({ body }) => body)).toEqual(languages);
  expect(origin.count("/")).toBe(2);
});

test("in the standard profile, a reload and a write both pass the shield by", async () => {
  const { origin, from, send } = await startShielded("standard");
  let version = 0;
  origin.reply("/", () => page(`${++version}`));
  expect((await from("fra1")).body).toBe("1");
  expect((await from("sin1", { "cache-control": "no-cache" })).body).toBe("2");
  await send("/", { method: "POST", headers: { "x-selvedge-region": "fra1" } });
  expect((await from("fra1")).body).toBe("4");
});
