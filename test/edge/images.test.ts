import { randomBytes } from "node:crypto";
import { readdirSync, rmSync, statSync, truncateSync } from "node:fs";
import { join } from "node:path";
import sharp from "sharp";
import { expect, onTestFinished, test, vi } from "vitest";
import { ImageStore } from "@/lib/edge/features/images/image-store";
import { LIMITS } from "@/lib/protocol/limits";
import { INSPECTING, traceOf } from "../support/http";
import { startImageSite } from "../support/image-site";
import { page, startOrigin } from "../support/origin";
import { imagePath, picture, shown, WEBP } from "../support/pictures";
import { deployment, PROJECT } from "../support/site";

const SVG = '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg"/>';
const LOOPBACK = { sizes: [64], remotePatterns: [{ hostname: "127.0.0.1" }] };
const refusal = ({ status, headers }) => `${status} ${headers["x-vercel-error"]}`;

test("an image is resized, in the format that Accept and the configuration agree on", async () => {
  const site = await startImageSite({ sizes: [64, 640], formats: ["image/avif", "image/webp"] });
  const see = async (accept, width = 64) =>
    shown(await site.get(imagePath("/hero.png", width, 60, "/_vercel/image"), { accept }));
  expect(await see("image/webp,image/avif")).toBe("MISS red heif 64x32");
  expect(await see("image/avif;q=0,image/webp")).toBe("MISS red webp 64x32");
  expect(await see("text/html, IMAGE/WEBP;q=0.9")).toBe("HIT red webp 64x32");
  expect(await see("image/*,*/*")).toBe("MISS red png 64x32");
  expect(await see("*/*", 640)).toBe("MISS red png 200x100");
});

test("a response has Next.js's headers, and answers HEAD and a validator", async () => {
  const site = await startImageSite();
  const path = `${imagePath("/hero.png")}&dpl=dpl_1`;
  const { headers, bytes } = await site.get(path, { ...WEBP, cookie: "a=b", authorization: "x" });
  expect(headers).toMatchObject({
    "content-type": "image/webp",
    "content-length": String(bytes.length),
    "cache-control": "public, max-age=14400, must-revalidate",
    "content-disposition": 'attachment; filename="hero.webp"',
    "content-security-policy": "script-src 'none'; frame-src 'none'; sandbox;",
    vary: "Accept",
  });
  const sent = site.origin.requests("/hero.png")[0].headers;
  expect([sent.cookie, sent.authorization]).toEqual([undefined, undefined]);
  const head = await site.send(path, { method: "HEAD", headers: WEBP });
  expect([head.cache, head.body, head.headers.etag]).toEqual(["HIT", "", headers.etag]);
  expect((await site.get(path, { ...WEBP, "if-none-match": headers.etag })).status).toBe(304);
});

test("a photo is turned upright, and a modern source reaches an old browser", async () => {
  const site = await startImageSite();
  const turned = sharp(await picture("blue")).withMetadata({ orientation: 6 });
  site.origin.reply("/turned.jpg", { body: await turned.jpeg().toBuffer() });
  site.origin.reply("/new.avif", { body: await picture("blue", "avif") });
  expect(await site.see("/turned.jpg")).toBe("MISS blue jpeg 64x128");
  expect(await site.see("/new.avif")).toBe("MISS blue jpeg 64x32");
});

test("GIFs and animations pass through, and SVG only while it is allowed", async () => {
  const site = await startImageSite({ sizes: [64], dangerouslyAllowSVG: true });
  const frames = [await picture("red"), await picture("blue")];
  const animation = sharp(frames, { join: { animated: true } }).webp();
  const sources = [await picture("red", "gif"), await animation.toBuffer(), Buffer.from(SVG)];
  for (const [index, body] of sources.entries()) {
    site.origin.reply(`/${index}`, { body });
    expect((await site.get(imagePath(`/${index}`), WEBP)).bytes).toEqual(body);
  }
  site.deploy({ sizes: [64] });
  expect(await site.see("/2")).toContain("dangerouslyAllowSVG");
});

test("what cannot be optimised is refused, with the cause", async () => {
  const site = await startImageSite({ sizes: [64] });
  const tooLong = { "content-length": String(LIMITS.imageSourceBytes + 1) };
  site.origin.reply("/page", { body: "<html>", headers: { "content-type": "image/png" } });
  site.origin.reply("/cut", { body: (await picture("red", "jpeg")).subarray(0, 100) });
  site.origin.reply("/wide", { body: await picture("red", "png", 8193, 1) });
  site.origin.reply("/huge", { headers: tooLong, body: "x" });
  for (const [path, cause] of [
    [imagePath("/page"), "not an image"],
    [imagePath("/cut"), "damaged"],
    [imagePath("/wide"), "8192 pixels"],
    [imagePath("/huge"), "larger than"],
    [imagePath("/absent"), "status 404"],
    [imagePath("/hero.png", 65), '"w" must be one of 64'],
    [imagePath(`${site.origin.url}/hero.png`), "remotePatterns"],
  ]) {
    const response = await site.get(path, INSPECTING);
    expect(refusal(response)).toBe("400 INVALID_IMAGE_OPTIMIZE_REQUEST");
    expect(traceOf(response).errorDetail).toContain(cause);
  }
  const posted = await site.send(imagePath("/hero.png"), { method: "POST" });
  expect([posted.status, posted.headers.allow]).toEqual([405, "GET, HEAD"]);
  expect(site.origin.count("/_next/image") + site.origin.count("/hero.png")).toBe(0);
});

test("a remote source is followed through three redirects, and its trouble is a 502", async () => {
  const site = await startImageSite(LOOPBACK);
  const remote = (path) => site.get(imagePath(site.origin.url + path));
  for (const hop of [1, 2, 3, 4]) {
    const location = hop === 1 ? "hero.png" : `/hop-${hop - 1}`;
    site.origin.reply(`/hop-${hop}`, { status: 302, headers: { location } });
  }
  site.origin.reply("/file", { status: 302, headers: { location: "data:image/png,x" } });
  for (const status of [403, 500]) site.origin.reply(`/${status}`, { status });
  site.origin.reply("/cut", (request) => void request.socket.destroy());
  expect(await shown(await remote("/hop-3"))).toBe("MISS red png 64x32");
  for (const [path, code] of [
    ["/hop-4", "INVALID"],
    ["/file", "INVALID"],
    ["/absent", "INVALID"],
    ["/403", "UNAUTHORIZED"],
    ["/500", "FAILED"],
    ["/cut", "FAILED"],
  ]) {
    expect(refusal(await remote(path))).toBe(`502 OPTIMIZED_EXTERNAL_IMAGE_REQUEST_${code}`);
  }
  const own = `http://127.0.0.1:${site.port}${imagePath("/hero.png")}`;
  expect(await site.see(own)).toContain("status 400");
});

test("the dial policy holds for a remote source and for where it redirects", async () => {
  const closed = await startOrigin("127.0.0.2");
  const config = { sizes: [64], remotePatterns: [{ hostname: "127.0.0.[12]" }] };
  const site = await startImageSite(config, { dialPolicy: { privateRanges: ["127.0.0.1/32"] } });
  const location = `${closed.url}/hero.png`;
  site.origin.reply("/moved", { status: 307, headers: { location } });
  for (const url of [location, `${site.origin.url}/moved`, "/moved"])
    expect(await site.see(url)).toMatch(/^502 .*may not be dialled/);
  expect(closed.count("/hero.png")).toBe(0);
  await closed.stop();
});

test("an image lives for the longer of its source's lifetime and the minimum", async () => {
  const site = await startImageSite({ sizes: [64], minimumCacheTTL: 100 });
  site.origin.reply("/long", page(await picture("red"), [], { "cache-control": "max-age=200" }));
  await Promise.all([site.see("/hero.png"), site.see("/long")]);
  await site.paint("/hero.png", "blue");
  site.advance(99);
  expect(await site.see("/hero.png")).toMatch(/^HIT red/);
  site.advance(1);
  expect(await site.see("/hero.png")).toMatch(/^STALE red/);
  expect(await site.see("/long")).toMatch(/^HIT/);
  await expect.poll(() => site.see("/hero.png")).toMatch(/^HIT blue/);
});

test("an old image covers a source that is down, and goes with one that has gone", async () => {
  const site = await startImageSite({ sizes: [64] });
  await site.see("/hero.png");
  site.advance(3600);
  site.origin.reply("/hero.png", { status: 503 });
  await site.see("/hero.png");
  await expect.poll(() => site.logs.length).toBe(1);
  expect(await site.see("/hero.png")).toMatch(/^STALE red/);
  site.origin.reply("/hero.png", { status: 404 });
  await expect.poll(() => site.see("/hero.png")).toMatch(/^400/);
});

test("invalidating a source image renews each of its variants, and no other image", async () => {
  const site = await startImageSite();
  await site.paint("/logo.png", "green");
  const variants = [64, 128].flatMap((width) => [{}, WEBP].map((headers) => [width, headers]));
  const all = () => Promise.all(variants.map((variant) => site.see("/hero.png", ...variant)));
  const sizes = ["png 64x32", "webp 64x32", "png 128x64", "webp 128x64"];
  await Promise.all([all(), site.see("/logo.png")]);
  await site.paint("/hero.png", "blue");
  site.purge({ selector: "srcImages", values: ["/hero.png"], deleteAtMs: null });
  expect(await all()).toEqual(sizes.map((size) => `STALE red ${size}`));
  await expect.poll(all).toEqual(sizes.map((size) => `HIT blue ${size}`));
  expect(await site.see("/logo.png")).toBe("HIT green png 64x32");
});

test.each([
  [{ selector: "srcImages", values: ["/hero.png"] }, "REVALIDATED blue"],
  [{ values: ["*"] }, "REVALIDATED blue"],
  [{ values: ["hero"] }, "REVALIDATED blue"],
  [{ selector: "all" }, "MISS blue"],
  [{ values: ["/hero.png"] }, "HIT red"],
  [{ selector: "srcImages", values: ["hero", "/hero.pn"] }, "HIT red"],
  [{ selector: "all", environment: "preview" }, "HIT red"],
  [{ selector: "all", layers: ["runtime", "data"] }, "HIT red"],
])("after deleting %j an image is %s", async (order, expected) => {
  const site = await startImageSite();
  await site.paint("/hero.png", "red", ["hero"]);
  await site.see("/hero.png");
  await site.paint("/hero.png", "blue");
  site.purge(order);
  expect(await site.see("/hero.png")).toContain(expected);
});

test.each([{ selector: "srcImages", values: ["/hero.png"] }, { values: ["hero"] }])(
  "an image that is being made loses to a deletion of %j",
  async (order) => {
    const site = await startImageSite();
    await site.paint("/hero.png", "red", ["hero"]);
    const held = site.origin.hold("/hero.png");
    const early = site.see("/hero.png");
    await held.requested;
    await site.paint("/hero.png", "blue");
    site.purge(order);
    const { responses } = await site.rush(3, () => site.see("/hero.png"));
    held.release();
    await early;
    for (const late of await responses) expect(late).toContain("blue");
    expect(await site.see("/hero.png")).toMatch(/^HIT blue/);
    expect(site.origin.count("/hero.png")).toBe(2);
  },
);

test("images outlive a deployment and serve every region, but no other environment", async () => {
  const site = await startImageSite();
  await site.see("/hero.png");
  await site.paint("/hero.png", "blue");
  site.deploy({ sizes: [64] });
  expect(await site.see("/hero.png", 64, { "x-selvedge-region": "sin1" })).toMatch(/^HIT red/);
  expect(await site.see("/hero.png", 64, { host: "preview.localhost" })).toMatch(/^MISS blue/);
});

test("a local source obeys the routes, which leave a configured endpoint alone", async () => {
  const site = await startImageSite();
  await site.paint("/v2/logo.png", "green");
  site.deploy({ sizes: [64] }, [
    { src: "^/hero.png$", status: 403 },
    { src: "^/old.png$", status: 308, headers: { Location: "/logo.png" } },
    { handle: "filesystem" },
    { src: "^/(.*)$", dest: "/v2/$1" },
  ]);
  expect(await site.see("/hero.png")).toMatch(/^400 The site serves no image/);
  expect(await site.see("/old.png")).toMatch(/^MISS green/);
});

test("a tag that a route gives the source reaches its images, even those made before", async () => {
  const site = await startImageSite({ sizes: [64] });
  await site.see("/hero.png");
  site.deploy({ sizes: [64] }, [
    { src: "^/hero.png$", headers: { "Vercel-Cache-Tag": "art" }, continue: true },
  ]);
  expect(await site.see("/hero.png")).toMatch(/^MISS red/);
  await site.paint("/hero.png", "blue");
  site.delete("art");
  expect(await site.see("/hero.png")).toMatch(/^REVALIDATED blue/);
});

test("with no configuration, what the edge would refuse is the origin's to answer", async () => {
  const site = await startImageSite();
  site.origin.reply("/icon.svg", { body: SVG });
  const remote = "https://images.example.test/a.png";
  const paths = [remote, "/icon.svg", "/hero.png?v=2"].map((url) => imagePath(url));
  paths.push(imagePath("/hero.png", 500), imagePath("/hero.png", 64, 90));
  expect((await site.get(paths[3])).body).toContain('"w" must be one of 32, 48');

  site.origin.reply("/_next/image", ({ url }) => page(url));
  for (const cache of ["MISS", "HIT"])
    for (const path of paths) expect(await site.get(path)).toMatchObject({ cache, body: path });
  expect(site.origin.count("/icon.svg")).toBe(1);
  site.purge({ selector: "srcImages", values: [remote] });
  expect((await site.get(paths[0])).cache).toBe("REVALIDATED");
  expect((await site.get(paths[1])).cache).toBe("HIT");
});

test("a purge of either project reaches an image that one serves from the other", async () => {
  const site = await startImageSite();
  const child = { ...PROJECT, id: "prj_2", hostnames: ["media.localhost"] };
  site.change({
    kind: "project",
    project: { ...child, productionDeploymentId: "dpl_m", answersUnknownHosts: false },
  });
  const deployed = deployment("dpl_m", site.origin.url, "production", child.id);
  site.change({ kind: "deployment", deployment: deployed });
  site.deploy({ sizes: [64] }, [{ src: "^/m/(.*)$", dest: "http://media.localhost/$1" }]);
  await site.see("/m/hero.png");
  for (const projectId of [PROJECT.id, child.id]) {
    site.purge({ projectId, values: ["*"] });
    expect(await site.see("/m/hero.png")).toMatch(/^REVALIDATED/);
  }
});

test("a full queue refuses new work, and delays no hit", async () => {
  const site = await startImageSite({ sizes: [64] });
  site.origin.reply("/", page("home"));
  await Promise.all([site.see("/hero.png"), site.get("/")]);
  const holds = Array.from({ length: LIMITS.imagesInProgress }, () => site.origin.hold("/slow"));
  const { responses } = await site.rush(LIMITS.imagesInProgress + LIMITS.imagesWaiting, (index) =>
    site.get(imagePath(`/slow?${index}`)),
  );
  await Promise.all(holds.map(({ requested }) => requested));
  const refused = await site.get(imagePath("/one-more"));
  expect([refusal(refused), refused.headers["retry-after"]]).toEqual(["503 IMAGE_QUEUE_FULL", "1"]);
  expect(await site.see("/hero.png")).toMatch(/^HIT/);
  expect((await site.get("/")).cache).toBe("HIT");
  expect(site.origin.count("/slow")).toBe(LIMITS.imagesInProgress);
  for (const { release } of holds) release();
  expect(new Set((await responses).map(({ status }) => status))).toEqual(new Set([400]));
});

test("the disk stays under its cap by dropping the least recently used", async () => {
  const site = await startImageSite({ sizes: [64] }, { imageCacheBytes: 100_000 });
  const gif = (bytes) => ({ body: Buffer.concat([Buffer.from("GIF89a"), randomBytes(bytes)]) });
  site.origin.reply("/a", gif(30_000));
  site.origin.reply("/big", gif(100_000));
  const results = [];
  for (const url of ["/a?1", "/a?2", "/a?3", "/a?1", "/a?4", "/big", "/big", "/a?1", "/a?2"])
    results.push((await site.get(imagePath(url))).cache);
  expect(results.join(" ")).toBe("MISS MISS MISS HIT MISS MISS MISS HIT MISS");
  await expect.poll(() => readdirSync(site.folder).length).toBe(3);
  const sizes = readdirSync(site.folder).map((name) => statSync(join(site.folder, name)).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(100_000);
});

test("an image whose file has been removed is made again", async () => {
  const site = await startImageSite();
  await site.see("/hero.png");
  rmSync(site.folder, { recursive: true });
  expect([await site.see("/hero.png"), await site.see("/hero.png")]).toEqual([
    "MISS red png 64x32",
    "HIT red png 64x32",
  ]);
});

test("with originHost visitor a source is asked for by the visitor's Host, and kept apart by it", async () => {
  const site = await startImageSite();
  site.change({ kind: "project", project: { ...PROJECT, originHost: "visitor" } });
  site.origin.reply("/logo.png", async ({ headers }) => ({
    body: await picture(headers.host.split(".")[0]),
  }));
  for (const colour of ["red", "blue"])
    expect(await site.see("/logo.png", 64, { host: `${colour}.localhost` })).toContain(colour);
});

test("a CORS preflight for an image succeeds", async () => {
  const site = await startImageSite({ sizes: [64] });
  expect((await site.send(imagePath("/hero.png"), { method: "OPTIONS" })).status).toBe(204);
});

test("a stored image for which there is no room in memory is sent from disk", async () => {
  const site = await startImageSite(
    { sizes: [64] },
    { cacheBytes: 64 * 1024 * 1024, regions: ["iad1"] },
  );
  const gif = Buffer.concat([Buffer.from("GIF89a"), Buffer.alloc(8_000_000, "0123456")]);
  site.origin.reply("/large.gif", { body: gif });
  await site.get(imagePath("/large.gif"));
  const arriving = { "cache-control": "s-maxage=60", "content-length": 9 * 1024 * 1024 };
  for (const path of ["/a", "/b", "/c"]) {
    void site.origin.stream(path, arriving);
    (await site.open(path)).on("error", () => {});
  }
  void site.origin.stream("/d", { ...arriving, "content-length": 5 * 1024 * 1024 });
  (await site.open("/d")).on("error", () => {});
  const readFile = vi.spyOn(ImageStore.prototype, "load");
  onTestFinished(() => readFile.mockRestore());
  const { cache, bytes } = await site.get(imagePath("/large.gif"));
  expect([cache, bytes.equals(gif), readFile.mock.calls]).toEqual(["HIT", true, []]);

  for (const name of readdirSync(site.folder)) truncateSync(join(site.folder, name), 1000);
  const remade = await site.get(imagePath("/large.gif"));
  expect([remade.cache, remade.bytes.equals(gif)]).toEqual(["MISS", true]);
});
