import { Agent } from "node:http";
import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { send } from "@/test/support/http";
import { page } from "@/test/support/origin";
import { publishRules } from "@/test/support/publish-rules";
import { browseCache } from "./browse-cache";
import { purgeCache } from "./purge-cache";
import { readUrlWarming, readWarming, stopWarming, warmPurge, warmUrls } from "./warm-purge";

async function start(options = {}) {
  const plane = await startControlPlane(options);
  const { ctx } = plane;
  const project = plane.project.id;
  async function purge(mode, more = {}) {
    const { value } = await purgeCache(ctx, {
      project,
      selector: "tags",
      tags: "t",
      mode,
      ...more,
    });
    const input = { project, purge: value.id };
    const read = async () => (await readWarming(ctx, input)).warming;
    return {
      input,
      read,
      warm: (terms = {}, who = ctx) => warmPurge(who, { ...input, perSecond: 100, ...terms }),
      async ended() {
        await expect.poll(async () => (await read()).state).not.toBe("running");
        return read();
      },
    };
  }
  return { ...plane, purge };
}

test.each(["invalidate", "delete"])(
  "after %s, the most requested copies of each region are hits with the new content",
  async (mode) => {
    const { origin, get, purge } = await start();
    const browser = { accept: "text/html", "accept-encoding": "br", "accept-language": "de" };
    const reply = (body) => {
      origin.reply("/busy", page(body, ["t"], { vary: "accept-language" }));
      origin.reply("/quiet", page(body, ["t"]));
      origin.reply("/other", page(body, ["u"]));
    };
    const inFrankfurt = { "x-selvedge-region": "fra1" };
    reply("v1");
    await Promise.all([get("/quiet"), get("/other"), get("/quiet", inFrankfurt)]);
    for (let time = 0; time < 4; time++) await get("/busy", browser);
    reply("v2");

    const { warm, ended } = await purge(mode);
    await warm({ limit: 1 });
    expect(await ended()).toMatchObject({ state: "done", total: 2, finished: 2, failed: 0 });
    expect(["/busy", "/quiet", "/other"].map(origin.count)).toEqual([2, 3, 1]);
    for (const response of [await get("/busy", browser), await get("/quiet", inFrankfurt)])
      expect(response).toMatchObject({ cache: "HIT", body: "v2" });
    expect((await get("/quiet")).cache).not.toBe("HIT");
  },
);

test("an earlier purge can be warmed, and a warming with nothing to fetch says why", async () => {
  const { ctx, project, origin, get, purge } = await start();
  const reason = async ({ warm }) => (await warm()).reason;
  const isWarming = async () => (await browseCache(ctx, { project: project.id })).isWarming;
  expect(await reason(await purge("delete"))).toContain("hold no page that this purge reached");
  origin.reply("/a", page("a", ["t"]));
  for (const path of ["/a?1", "/a?2"]) await get(path);
  const earlier = await purge("delete");
  expect(await reason(await purge("delete", { layers: ["data"] }))).toContain("left the CDN alone");
  const ofImages = await purge("delete", { selector: "srcImages", srcImages: ["/a.png"] });
  expect(await reason(ofImages)).toContain("images are not warmed");
  await get("/a?1");

  const held = origin.hold("/a");
  expect(await earlier.warm()).toEqual({
    warming: expect.objectContaining({ total: 1, renewed: 1 }),
  });
  expect(await isWarming()).toBe(true);
  held.release();
  await earlier.ended();
  expect(await isWarming()).toBe(false);
  expect(await reason(earlier)).toContain("2 copies have been fetched since the purge");
});

test("a copy that came over https is warmed as such, and no visitor can claim that scheme", async () => {
  const { origin, get, purge, project, edgePort } = await start({
    edge: { trustedProxies: ["127.0.0.2/32"] },
  });
  origin.reply("/a", page("a", ["t"]));
  const headers = { host: project.hostnames[0], "x-forwarded-proto": "https" };
  await send(edgePort, "/a", { headers, agent: new Agent({ localAddress: "127.0.0.2" }) });
  const { warm, ended } = await purge("delete");
  await warm();
  await ended();
  await get("/a", { ...headers, "x-selvedge-inspect": "a-wrong-key" });
  const schemes = origin.requests("/a").map((request) => request.headers["x-forwarded-proto"]);
  expect(schemes).toEqual(["https", "https", "http"]);
});

test("no cookie or credential is ever sent again", async () => {
  const plane = await start();
  const { origin, get, purge } = plane;
  await publishRules(plane, [{ src: "/beta", has: [{ type: "cookie", key: "beta" }], dest: "/a" }]);
  origin.reply("/a", page("a", ["t"]));
  origin.reply("/mine", page("mine", ["t"], { vary: "x-api-key" }));
  await get("/a?author=ada&state=CA", { cookie: "id=s3cret", "x-api-key": "s3cret" });
  await get("/a?token=s3cret");
  await get("/beta", { cookie: "beta=s3cret" });
  await get("/mine", { "x-api-key": "s3cret" });

  const { warm, ended } = await purge("delete");
  await warm();
  expect(await ended()).toMatchObject({ total: 1, skipped: 3 });
  const again = [...origin.requests("/a").slice(3), ...origin.requests("/mine").slice(1)];
  expect(again.map(({ url }) => url)).toEqual(["/a?author=ada&state=CA"]);
  expect(JSON.stringify(again)).not.toMatch(/s3cret|cookie|inspect/);
});

test("it keeps few fetches under way, takes turns, can be stopped, and gives up on a failing origin", async () => {
  const { ctx, origin, get, purge, newMember } = await start();
  origin.reply("/a", page("a", ["t"]));
  await Promise.all(Array.from({ length: 30 }, (_, index) => get(`/a?${index}`)));
  const first = await purge("delete");
  await expect(first.warm({}, await newMember("DEVELOPER"))).rejects.toThrow("purge production");
  await expect(first.warm({ perSecond: 101 })).rejects.toThrow("from 1 to 100");
  expect(await first.read()).toBe(null);

  const holds = Array.from({ length: 4 }, () => origin.hold("/a"));
  await first.warm();
  await Promise.all(holds.map(({ requested }) => requested));
  const second = await purge("delete");
  await second.warm();
  expect([origin.count("/a"), (await second.read()).finished]).toEqual([34, 0]);

  origin.reply("/a", { status: 503 });
  for (const { release } of holds) release();
  expect((await stopWarming(ctx, first.input)).warming.state).toBe("stopped");
  expect(await second.ended()).toMatchObject({ state: "gave-up", total: 30, failed: 10 });
});

test("URLs are warmed with no purge, wherever they have no fresh copy", async () => {
  const { ctx, project, origin, get, purge } = await start();
  const warm = (...urls) => warmUrls(ctx, { project: project.id, urls, perSecond: 100 });
  origin.reply("/worn", page("v1", ["t"]));
  for (const path of ["/fresh", "/other"]) origin.reply(path, page("v1"));
  await Promise.all(["/worn", "/fresh", "/other"].map((path) => get(path)));
  origin.reply("/worn", page("v2", ["t"]));
  await purge("invalidate");

  const { id } = await warm("/worn", "/fresh");
  const read = async () => (await readUrlWarming(ctx, { project: project.id, id })).warming;
  await expect.poll(read).toMatchObject({ state: "done", failed: 0, renewed: 1 });
  const { regions } = ctx.edges;
  expect(["/worn", "/fresh", "/other"].map(origin.count)).toEqual([
    regions.length + 1,
    regions.length,
    1,
  ]);
  for (const region of regions)
    expect(await get("/worn", { "x-selvedge-region": region })).toMatchObject({
      cache: "HIT",
      body: "v2",
    });
  expect(await ctx.db.purge.count({ where: { projectId: project.id } })).toBe(1);
  expect((await warm("/worn")).reason).toContain("every copy is fresh");
  expect((await warm("/never")).reason).toContain("hold no page");
});
