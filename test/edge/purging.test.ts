import { once } from "node:events";
import { expect, test } from "vitest";
import { read } from "../support/http";
import { page } from "../support/origin";
import { deployment, PROJECT, startSite } from "../support/site";

async function warm() {
  const site = await startSite();
  site.origin.reply("/", page("v1", ["t", "u"]));
  await site.get("/");
  site.origin.reply("/", page("v2", ["t", "u"]));
  return site;
}

/** A site whose origin has read v1 and is holding its reply, while the content has moved on to v2. */
async function midFill() {
  const site = await startSite();
  site.origin.reply("/", page("v1", ["t"]));
  const held = site.origin.hold("/");
  const first = site.get("/");
  await held.requested;
  site.origin.reply("/", page("v2", ["t"]));
  return { site, finish: () => Promise.all([held.release(), first]) };
}

test.each(["t", "u", "*"])(
  "invalidating %s serves the old copy once while it is renewed",
  async (tag) => {
    const site = await warm();
    site.invalidate(tag);
    expect(await site.get("/")).toMatchObject({
      cache: "STALE",
      body: "v1",
      detail: "invalidated",
    });
    expect((await site.nextHit("/")).body).toBe("v2");
  },
);

test.each(["t", "*"])("deleting %s makes the next request wait for the origin", async (tag) => {
  const site = await warm();
  site.delete(tag);
  expect(await site.get("/")).toMatchObject({ cache: "REVALIDATED", body: "v2" });
  expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "v2" });
});

test("purging everything leaves the cache as if it were cold", async () => {
  const site = await warm();
  site.purge({ selector: "all" });
  expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "v2" });
  expect((await site.get("/")).cache).toBe("HIT");
});

test.each([
  ["another layer", { values: ["t"], layers: ["data", "runtime"] }],
  ["all of another layer", { selector: "all", layers: ["data", "runtime"] }],
  ["a source image of the same name", { selector: "srcImages", values: ["t"] }],
  ["another environment", { values: ["*"], environment: "preview" }],
])("a purge of %s leaves the entry alone", async (_what, order) => {
  const site = await warm();
  site.purge(order);
  expect((await site.get("/")).cache).toBe("HIT");
});

test("a purge stays within its project and environment", async () => {
  const site = await warm();
  const other = { ...PROJECT, id: "prj_2", hostnames: [], answersUnknownHosts: false };
  site.change({ kind: "project", project: other });
  site.change({
    kind: "deployment",
    deployment: deployment("dpl_other", site.origin.url, "production", "prj_2"),
  });
  const results = async () => {
    const hosts = ["web.localhost", "preview.localhost", "other.localhost"];
    return Promise.all(hosts.map(async (host) => (await site.get("/", { host })).cache));
  };
  await results();
  site.purge({ values: ["t"], environment: "production" });
  expect(await results()).toEqual(["REVALIDATED", "HIT", "HIT"]);
  site.purge({ values: ["t"], environment: "preview" });
  expect(await results()).toEqual(["HIT", "REVALIDATED", "HIT"]);
  site.delete("t");
  expect(await results()).toEqual(["REVALIDATED", "REVALIDATED", "HIT"]);
});

test("a deletion with a deadline serves the old copy until then, whatever gentler purges follow", async () => {
  const site = await warm();
  site.origin.reply("/", { status: 500 });
  site.deleteIn(10, "t");
  site.deleteIn(50, "t");
  site.invalidate("t");
  site.advance(9);
  expect(await site.get("/")).toMatchObject({ cache: "STALE", body: "v1" });
  site.advance(1);
  expect((await site.get("/")).status).toBe(500);
});

test("a copy fetched after a deletion outlives that deletion's deadline", async () => {
  const site = await warm();
  site.deleteIn(10, "t");
  await site.nextHit("/");
  site.advance(20);
  expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "v2" });
});

test("invalidating does not revive an expired copy", async () => {
  const site = await warm();
  site.advance(60);
  site.invalidate("t");
  expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "v2" });
});

test("P1: a delete during a fill keeps the old body out of the cache", async () => {
  const { site, finish } = await midFill();
  site.delete("t");
  expect((await finish())[1]).toMatchObject({ body: "v1", detail: "purged" });
  expect(await site.get("/")).toMatchObject({ cache: "MISS", body: "v2" });
});

test("P1: after an invalidation during a fill, the old body is never a HIT", async () => {
  const { site, finish } = await midFill();
  site.invalidate("t");
  await finish();
  expect(await site.get("/")).toMatchObject({ cache: "STALE", body: "v1" });
  expect((await site.nextHit("/")).body).toBe("v2");
  expect(site.origin.count("/")).toBe(2);
});

test.each(["delete", "invalidate"])(
  "requests that arrive after %s share one new fetch, not the older one",
  async (purge) => {
    const { site, finish } = await midFill();
    site[purge]("t");
    const rush = await site.rush(20, () => site.get("/"));
    await finish();
    expect((await rush.responses).map(({ body }) => body)).toEqual(Array(20).fill("v2"));
    expect(site.origin.count("/")).toBe(2);
  },
);

test("a purge of other tags does not break up a shared fetch", async () => {
  const { site, finish } = await midFill();
  site.delete("other");
  const rush = await site.rush(5, () => site.get("/"));
  await finish();
  expect((await rush.responses).map(({ body }) => body)).toEqual(Array(5).fill("v1"));
  expect((await site.get("/")).cache).toBe("HIT");
});

test("a delete in the middle of a body keeps later visitors off it, and it never replaces the new one", async () => {
  const site = await startSite();
  const begun = site.origin.stream("/", page("", ["t"]).headers);
  const first = await site.open("/");
  const origin = await begun;
  origin.write("v");
  await once(first, "readable");
  site.origin.reply("/", page("v2", ["t"]));
  site.delete("t");
  expect((await site.get("/")).body).toBe("v2");
  origin.end("1");
  expect((await read(first)).body).toBe("v1");
  expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "v2" });
});

test("a delete does not wait for a renewal that began before it", async () => {
  const site = await warm();
  site.invalidate("t");
  const held = site.origin.hold("/");
  await site.get("/");
  await held.requested;
  site.origin.reply("/", page("v3", ["t"]));
  site.delete("t");
  expect((await site.get("/")).body).toBe("v3");
  held.release();
  expect(await site.get("/")).toMatchObject({ cache: "HIT", body: "v3" });
});

test("P2: a purge matches its tag exactly", async () => {
  const site = await startSite();
  const tags = ["post.1", "post.10", "postx1", "Post.1"];
  for (const tag of tags) site.origin.reply(`/${tag}`, page(tag, [tag]));
  const fetched = async () => {
    const responses = await Promise.all(tags.map((tag) => site.get(`/${tag}`)));
    return responses.filter(({ cache }) => cache !== "HIT").map(({ body }) => body);
  };
  await fetched();
  for (const tag of ["post.1", "post.10"]) {
    site.delete(tag);
    expect(await fetched()).toEqual([tag]);
  }
  site.delete("post.*", "post");
  expect(await fetched()).toEqual([]);
});

test.each([
  ["percent-encoded", "menu,caf%C3%A9", "caf%C3%A9"],
  ["UTF-8", Buffer.from("menu,café,日本語à").toString("latin1"), "日本語à"],
  ["Latin-1", "menu,café", "café"],
  ["spaced", "menu ,  main course ,", "main course"],
  ["second-line", ["menu", "wine"], "wine"],
])("P3: a %s tag is purged by its own text", async (_form, header, tag) => {
  const site = await startSite();
  site.origin.reply("/", page("x", [], { "vercel-cache-tag": header }));
  await site.get("/");
  site.invalidate(tag);
  expect((await site.get("/")).cache).toBe("STALE");
});

test("a response keeps its first 128 valid tags, and the rest are logged", async () => {
  const site = await startSite();
  const tags = Array.from({ length: 130 }, (_, index) => String(index).padEnd(256, "x"));
  site.origin.reply("/", page("x", ["y".repeat(257), ...tags]));
  await site.get("/");
  site.delete(tags[128], "y".repeat(257));
  expect((await site.get("/")).cache).toBe("HIT");
  expect(site.logs).toMatchObject([{ dropped: 3, path: "/" }]);
  site.delete(tags[127]);
  expect((await site.get("/")).cache).toBe("REVALIDATED");
});
