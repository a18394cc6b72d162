import { expect, test } from "vitest";
import { PurgeMarks, untouched } from "@/lib/edge/model/purge-marks";
import { EXACT_KEY } from "@/lib/protocol/cache/key-settings";
import { changeSchema } from "@/lib/protocol/log/changes";
import { forEveryRelease, storedValues } from "@/lib/protocol/purge/urls";
import { startImageSite } from "../support/image-site";
import { page } from "../support/origin";
import { imagePath, WEBP } from "../support/pictures";
import { rulesOf } from "../support/rules";
import { addNeighbour, NEIGHBOUR, PROJECT, startSite } from "../support/site";
import { temporaryFolder } from "../support/temporary-folder";

const FAR = { "x-selvedge-region": "fra1" };
const ALIASES = rulesOf([{ src: "^/(a|b)$", dest: "/shared" }]);
const urls = (...values) => ({ selector: "urls", values });
const prefixes = (...values) => ({ selector: "prefixes", values });

/** `/a` and `/b` are rewritten to `/shared`, and so have one copy, of v1. The origin has moved on to v2, and confirms any copy. */
async function sharing(settings = {}, options = {}) {
  const site = await startSite(options);
  site.change({ kind: "project", project: { ...PROJECT, ...settings } });
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, live: ALIASES } });
  site.origin.reply("/shared", page("v1", [], { etag: '"same"' }));
  await site.get("/a");
  site.origin.reply("/shared", ({ headers }) => ({
    ...page("v2", [], { etag: '"same"' }),
    status: headers["if-none-match"] ? 304 : 200,
  }));
  return site;
}

test.each([
  [urls("/blog/a"), ["/blog/a", "/blog/%61", "/blog/a?_rsc=1x", "www/blog/a"]],
  [urls("http://www.localhost:8080/blog/a"), ["www/blog/a"]],
  [urls("/blog/a?q=x%20y"), ["/blog/a?q=x+y"]],
  [urls("/blog", "/Blog/a"), ["/blog"]],
  [prefixes("/blog/a?"), ["/blog/a?q=x+y"]],
  [prefixes("https://www.localhost/"), ["www/blog/a"]],
  [prefixes("/blog/b", "/blogg"), ["/blog/b", "/blogger"]],
])("%j deletes %j and no other", async (order, expected) => {
  const site = await startSite();
  const all = ["/blog", "/blog/a", "/blog/%61", "/blog/a?_rsc=1x", "/blog/a?q=x+y", "/blog/b"];
  all.push("/blogger", "www/blog/a");
  const get = (name) =>
    site.get(name.replace("www", ""), {
      host: `${/^www/.test(name) ? "WWW" : "web"}.localhost:80`,
    });
  for (const name of all) {
    site.origin.reply(name.replace(/^www|\?.*/, ""), page("v1"));
    for (const cache of ["MISS", "HIT", "HIT"]) expect((await get(name)).cache).toBe(cache);
  }
  expect(site.edge.fastHits()).toBeGreaterThan(0);
  site.purge(order);
  const deleted = [];
  for (const name of all) if ((await get(name)).cache !== "HIT") deleted.push(name);
  expect(deleted).toEqual(expected);
  for (const name of all) expect((await get(name)).cache).toBe("HIT");
});

test("it reaches every variant and region of its own project and environment", async () => {
  const site = await startSite();
  addNeighbour(site);
  site.origin.reply("/", page("v1", [], { vary: "x-lang" }));
  const [own, others] = [
    [{}, { "x-lang": "de" }, FAR],
    [NEIGHBOUR, { host: "preview.localhost" }],
  ];
  for (const headers of [...own, ...others]) await site.get("/", headers);
  site.origin.reply("/", page("v2", [], { vary: "x-lang" }));
  site.purge({ ...urls("/"), environment: "production", deleteAtMs: null });
  for (const headers of own) {
    expect(await site.get("/", headers)).toMatchObject({ cache: "STALE", body: "v1" });
    expect((await site.nextHit("/", headers)).body).toBe("v2");
  }
  for (const headers of others)
    expect(await site.get("/", headers)).toMatchObject({ cache: "HIT", body: "v1" });
});

test("a grace period counts from the first deletion that the copy has met", async () => {
  const site = await sharing();
  site.origin.reply("/shared", { status: 503 });
  for (const seconds of [10, 50])
    site.purge({ ...prefixes("/a"), deleteAtMs: Date.UTC(2030, 0, 1) + seconds * 1000 });
  expect(await site.get("/a")).toMatchObject({ cache: "STALE", body: "v1" });
  site.advance(10);
  expect((await site.get("/a")).status).toBe(503);
});

test.each(["/b", "/shared"])(
  "deleting %s reaches /b, though the copy was stored for /a",
  async (url) => {
    const site = await sharing();
    site.purge(urls(url));
    expect((await site.get("/b")).body).toBe("v2");
  },
);

test.each([
  ["a hit", (site) => site.get("/a")],
  ["a 304", (site) => Promise.resolve(site.advance(61)).then(() => site.get("/a"))],
  ["a copy from the shield", (site) => site.get("/a", FAR), FAR],
])(
  "%s for one URL does not save the copy from a deletion of another",
  async (_, visit, headers) => {
    const site = await sharing({ shieldRegion: "iad1" });
    site.purge(urls("/b"));
    expect((await visit(site)).body).toBe("v1");
    expect((await site.get("/b", headers)).body).toBe("v2");
  },
);

test("nor does a fetch from the shield that the deleted URL's request has waited for", async () => {
  const site = await sharing({ shieldRegion: "iad1" });
  site.purge(urls("/b"));
  site.advance(61);
  const held = site.origin.hold("/shared");
  const first = site.get("/a", FAR);
  await held.requested;
  const { responses } = await site.rush(1, () => site.get("/b", FAR));
  held.release();
  expect([(await first).body, (await responses)[0].body]).toEqual(["v1", "v2"]);
});

test.each([urls("/b"), prefixes("/b")])(
  "%j holds on disk, though it came before a 304 or while the edge was down",
  async (order) => {
    const site = await sharing({}, { dataFolder: temporaryFolder(), diskCacheBytes: 2 ** 26 });
    const rules = [{ projectId: PROJECT.id, live: ALIASES }];
    site.purge(order);
    site.advance(61);
    await site.get("/a");
    await site.restart({ told: { rules } });
    expect(await site.get("/a")).toMatchObject({ cache: "HIT", body: "v1" });
    expect(await site.get("/b")).toMatchObject({ cache: "REVALIDATED", body: "v2" });
    await site.restart({ told: { rules }, meanwhile: () => site.purge(order) });
    expect([(await site.get("/a")).cache, (await site.get("/b")).cache]).toEqual([
      "HIT",
      "REVALIDATED",
    ]);
  },
);

test("a fetch in flight is neither joined nor kept for a URL that is deleted meanwhile", async () => {
  const site = await startSite();
  site.origin.reply("/", page("v1"));
  const held = site.origin.hold("/");
  const first = site.get("/");
  await held.requested;
  site.origin.reply("/", page("v2"));
  site.purge(urls("/"));
  expect((await site.get("/")).body).toBe("v2");
  held.release();
  await first;
  expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "v2" });
});

test("after a rewrite to another project, each purges the copy by its own URL", async () => {
  const site = await startSite();
  addNeighbour(site);
  const sibling = { id: "prj_2", hostnames: [NEIGHBOUR.host], answersUnknownHosts: false };
  const project = { ...PROJECT, ...sibling, productionDeploymentId: "dpl_next-door" };
  site.change({ kind: "project", project });
  const live = rulesOf([{ src: "/docs", dest: `http://${NEIGHBOUR.host}/start` }]);
  site.change({ kind: "rules", rules: { projectId: PROJECT.id, live } });
  site.origin.reply("/start", page("v1"));
  await site.get("/docs");
  for (const order of [
    urls("/docs"),
    { ...urls(`https://${NEIGHBOUR.host}/start`), projectId: "prj_2" },
  ]) {
    expect((await site.get("/docs")).cache).toBe("HIT");
    site.purge(order);
    expect((await site.get("/docs")).cache).toBe("REVALIDATED");
  }
});

function keyed(site, cacheKey) {
  const cacheSettings = { cacheKey: { ...EXACT_KEY, ...cacheKey } };
  site.change({ kind: "project", project: { ...PROJECT, cacheSettings } });
}
const TRACKED = { ignoreQuery: ["utm_*"], sortQuery: true };

test.each([
  ["/?a=1&b=2", "/?b=2&utm_id=x&a=1", "v2"],
  ["/?utm_id=y&b=2&a=1", "/?a=1&b=2", "v2"],
  ["/?a=1&utm_id=x", "/?a=1&b=2&utm_id=x", "v1"],
])("under key settings, deleting %s leaves %s with %s", async (deleted, asked, body) => {
  const site = await startSite();
  keyed(site, TRACKED);
  site.origin.reply("/", page("v1"));
  await site.get(asked);
  site.origin.reply("/", page("v2"));
  site.purge(urls(deleted));
  expect((await site.get(asked)).body).toBe(body);
});

test("a deletion follows the key settings that come back after it, as their copies do", async () => {
  const site = await startSite();
  keyed(site, TRACKED);
  site.origin.reply("/", page("v1"));
  await site.get("/?utm_id=x");
  site.origin.reply("/", page("v2"));
  keyed(site, {});
  site.purge(urls("/?utm_id=y"));
  keyed(site, TRACKED);
  expect(await site.get("/")).toMatchObject({ cache: "REVALIDATED", body: "v2" });
});

test("an optimised image goes by its own URL and by its source's", async () => {
  const site = await startImageSite({ sizes: [64, 640] });
  const [small, large] = [64, 640].map((width) => imagePath("/hero.png", width));
  const states = async () => [
    (await site.get(small, WEBP)).cache,
    (await site.get(large, WEBP)).cache,
  ];
  await states();
  site.purge(urls(small));
  expect(await states()).toEqual(["REVALIDATED", "HIT"]);
  site.purge(prefixes("/hero"));
  expect(await states()).toEqual(["REVALIDATED", "REVALIDATED"]);
});

test("a selector that the edge does not know drops the project's copies", async () => {
  for (const order of [{ selector: "colours" }, { only: { selector: "colours", values: [] } }]) {
    const site = await sharing();
    site.purge({ ...order, values: ["red"], deleteAtMs: null });
    expect(await site.get("/a")).toMatchObject({ cache: "MISS", body: "v2" });
  }
});

test("a release that knows only tags finds * in the log and in the history", () => {
  const order = {
    projectId: "p",
    environment: null,
    layers: ["cdn"],
    deleteAtMs: 0,
    ...urls("/a"),
  };
  const { purge } = changeSchema.parse({ kind: "purge", purge: forEveryRelease(order) });
  expect(purge).toMatchObject({ selector: "tags", only: urls("/a") });
  for (const values of [purge.values, storedValues("urls", order.values)]) {
    const marks = new PurgeMarks();
    marks.apply(2, { selector: "tags", values, deleteAtMs: 0 });
    expect(marks.update(untouched(1), []).deleteAtMs).toBe(0);
  }
});
