import { expect, test } from "vitest";
import { startImageSite } from "../support/image-site";
import { page } from "../support/origin";
import { picture } from "../support/pictures";
import { rulesOf } from "../support/rules";
import { PROJECT, startSite } from "../support/site";

const KEYED = { "surrogate-key": "a b", "cache-tag": "c" };

function readTags(site, fields = {}) {
  const cacheSettings = { tagHeaders: ["Surrogate-Key"] };
  site.change({ kind: "project", project: { ...PROJECT, ...fields, cacheSettings } });
}

test.each(["vercel", "standard"])(
  "in the %s profile, a named header is read and kept from visitors, and no other",
  async (cacheProfile) => {
    const site = await startSite({ cacheProfile });
    site.origin.reply("/a", page("v1", [], KEYED));
    site.origin.reply("/private", {
      body: "own",
      headers: { ...KEYED, "cache-control": "private" },
    });
    expect((await site.get("/a")).headers).toMatchObject(KEYED);

    readTags(site, { cacheProfile });
    const responses = [];
    for (const path of ["/a", "/a", "/a", "/private"]) responses.push(await site.get(path));
    responses.push(await site.get("/private", { authorization: "Bearer a" }));
    // The copy from before the setting has no tags, so it must not be found.
    expect(responses.slice(0, 3).map(({ cache }) => cache)).toEqual(["MISS", "HIT", "HIT"]);
    for (const { headers } of responses)
      expect([headers["surrogate-key"], headers["cache-tag"]]).toEqual([undefined, "c"]);

    site.origin.reply("/a", page("v2", [], KEYED));
    site.purge({ values: ["c"] });
    expect((await site.get("/a")).body).toBe("v1");
    site.purge({ values: ["b"] });
    expect((await site.get("/a")).body).toBe("v2");
  },
);

test("a rule may set a named header, which tags the copy and reaches no visitor", async () => {
  const site = await startSite();
  readTags(site);
  const live = rulesOf([
    { src: "/a", headers: { "Surrogate-Key": "x y" } },
    { src: "/old", status: 308, headers: { Location: "/a", "Surrogate-Key": "x" } },
  ]);
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, live } });
  site.origin.reply("/a", page("v1"));
  for (const path of ["/a", "/old"])
    expect((await site.get(path)).headers["surrogate-key"]).toBeUndefined();
  site.origin.reply("/a", page("v2"));
  site.purge({ values: ["y"] });
  expect((await site.get("/a")).body).toBe("v2");
});

test("an image has the tags of its source, even if it was first made without them", async () => {
  const site = await startImageSite();
  const paint = async (colour) =>
    site.origin.reply("/hero.png", { body: await picture(colour), headers: KEYED });
  await paint("red");
  await site.see("/hero.png");
  readTags(site);
  expect(await site.see("/hero.png")).toMatch(/^MISS red/);
  await paint("blue");
  site.purge({ values: ["b"] });
  expect(await site.see("/hero.png")).toMatch(/^REVALIDATED blue/);
});
