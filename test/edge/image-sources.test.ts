/** The names by which a source image is asked for and purged, and the states in which it may arrive. */
import zlib from "node:zlib";
import sharp from "sharp";
import { expect, test } from "vitest";
import { LIMITS } from "@/lib/protocol/limits";
import { startImageSite } from "../support/image-site";
import { page } from "../support/origin";
import { imagePath, picture, shown } from "../support/pictures";

const LOOPBACK = { sizes: [64], remotePatterns: [{ hostname: "127.0.0.1" }] };
const underDocs = (url, width = 64) => imagePath(url, width, 75, "/docs/_next/image");
const deleteSource = (site, ...values) => site.purge({ selector: "srcImages", values });

test.each([
  "/docs/hero.png",
  "docs/hero.png",
  "%2Fdocs%2Fhero.png",
  "%2Fdocs%2Fhero.png&w=64&q=75",
  underDocs("/docs/hero.png"),
  `https://web.localhost${underDocs("/docs/hero.png")}`,
])("under a base path the edge makes the image, and deleting %s reaches it", async (name) => {
  const site = await startImageSite();
  const see = async () => shown(await site.get(underDocs("/docs/hero.png")));
  // As Next.js would, the origin keeps what it has made.
  site.origin.reply("/docs/_next/image", page(await picture("red")));
  await site.paint("/docs/hero.png", "red");
  await see();
  await site.paint("/docs/hero.png", "blue");
  expect(await see()).toMatch(/^HIT red/);
  deleteSource(site, name);
  expect(await see()).toBe("REVALIDATED blue png 64x32");
});

test("under a base path, what the edge would refuse or cannot place is the origin's, and is purged", async () => {
  const site = await startImageSite({ sizes: [64] });
  site.origin.reply("/docs/_next/image", ({ url }) => page(url));
  const paths = [underDocs("/docs/hero.png", 500), underDocs("/hero.png")];
  for (const path of paths)
    expect(await site.get(path)).toMatchObject({ cache: "MISS", body: path });
  deleteSource(site, "/docs/hero.png", "/hero.png");
  for (const path of paths) expect((await site.get(path)).cache).toBe("REVALIDATED");
});

test("a path in the origin's own URL is no base path", async () => {
  const site = await startImageSite(undefined, { basePath: "/site" });
  await site.paint("/site/hero.png", "green");
  expect(await site.see("/hero.png")).toBe("MISS green png 64x32");
});

test("a rewrite takes the endpoint under a base path, whatever the settings", async () => {
  const site = await startImageSite();
  site.origin.reply("/zone/_next/image", page("the zone's"));
  site.deploy({ sizes: [64] }, [
    { handle: "filesystem" },
    { src: "^/docs/(.*)$", dest: `${site.origin.url}/zone/$1` },
  ]);
  expect((await site.get(underDocs("/docs/hero.png"))).body).toBe("the zone's");
  deleteSource(site, "/docs/hero.png");
  expect((await site.get(underDocs("/docs/hero.png"))).cache).toBe("REVALIDATED");
});

test("a source with no slash in front is the same source, under the same patterns", async () => {
  const site = await startImageSite({ sizes: [64], localPatterns: [{ pathname: "/_astro/**" }] });
  await site.paint("/_astro/x.jpg", "green");
  expect(await site.see("_astro/x.jpg")).toMatch(/^MISS green/);
  expect(await site.see("/_astro/x.jpg")).toMatch(/^HIT green/);
  expect(await site.see("hero.png")).toContain("localPatterns");
  deleteSource(site, "/_astro/x.jpg");
  expect(await site.see("_astro/x.jpg")).toMatch(/^REVALIDATED/);
});

test.each([
  "https://web.localhost/hero.png",
  "http://127.0.0.1:4401/hero.png",
  "//web.localhost/hero.png",
  "web.localhost/hero.png",
])("a local image is purged by the site's own URL, %s", async (name) => {
  const site = await startImageSite();
  await site.see("/hero.png");
  await site.paint("/hero.png", "blue");
  deleteSource(site, name);
  expect(await site.see("/hero.png")).toMatch(/^REVALIDATED blue/);
});

test("a path reaches an image that was asked for by the site's own URL", async () => {
  const site = await startImageSite(LOOPBACK);
  const urls = [`http://127.0.0.1:${site.port}/hero.png`, `${site.origin.url}/hero.png`];
  for (const url of urls) await site.see(url);
  await site.paint("/hero.png", "blue");
  deleteSource(site, "/hero.png");
  for (const url of urls) expect(await site.see(url)).toMatch(/^REVALIDATED blue/);
});

test.each(["/old.png", "/moved.png", "/logo.png", "/v2/logo.png"])(
  "an image is purged by %s, which it passed on the way to its bytes",
  async (name) => {
    const site = await startImageSite();
    site.origin.reply("/moved.png", { status: 302, headers: { location: "/logo.png" } });
    await site.paint("/v2/logo.png", "red");
    site.deploy({ sizes: [64] }, [
      { src: "^/old.png$", status: 308, headers: { Location: "/moved.png" } },
      { src: "^/logo.png$", dest: "/v2/logo.png" },
    ]);
    await Promise.all([site.see("/old.png"), site.see("/hero.png")]);
    await site.paint("/v2/logo.png", "blue");
    deleteSource(site, name);
    expect(await site.see("/old.png")).toMatch(/^REVALIDATED blue/);
    expect(await site.see("/hero.png")).toMatch(/^HIT/);
  },
);

const { gzipSync, brotliCompressSync, deflateSync, deflateRawSync } = zlib;
const encoded = (coding, body) => ({ body, headers: coding ? { "content-encoding": coding } : {} });

test.each([
  ["gzip", "gzip", gzipSync],
  ["gzip by its old name", "X-Gzip", gzipSync],
  ["gzip with no header", "", gzipSync],
  ["gzip that lacks its trailer", "gzip", (body) => gzipSync(body).subarray(0, -8)],
  ["Brotli", "br", brotliCompressSync],
  ["deflate", "deflate", deflateSync],
  ["deflate with no wrapper", "deflate", deflateRawSync],
  ["two codings", "gzip, br", (body) => brotliCompressSync(gzipSync(body))],
  ["gzip and a word that is no coding", "gzip, aws-chunked", gzipSync],
  ["no coding, though one is named", "gzip", (body) => body],
  ...("zstdCompressSync" in zlib ? [["zstd", "zstd", zlib.zstdCompressSync]] : []),
])("a source in %s is read", async (_what, coding, encode) => {
  const site = await startImageSite({ sizes: [64] });
  site.origin.reply("/packed", encoded(coding, encode(await picture("green"))));
  expect(await site.see("/packed")).toBe("MISS green png 64x32");
});

test("decompressing is bounded, and gets no SVG past the settings", async () => {
  const site = await startImageSite({ sizes: [64] });
  const huge = Buffer.alloc(LIMITS.imageSourceBytes + 1);
  const quickly = { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 } };
  const fourfold = [1, 2, 3, 4].reduce((body) => gzipSync(body), await picture("red"));
  for (const [coding, body, cause] of [
    ["gzip", gzipSync(huge), "larger than"],
    ["br", brotliCompressSync(huge, quickly), "larger than"],
    ["gzip", fourfold, "more than 3 content codings"],
    ["gzip", "plain words", "could not be decoded as gzip"],
    ["gzip", gzipSync('<svg xmlns="http://www.w3.org/2000/svg"/>'), "dangerouslyAllowSVG"],
  ]) {
    site.origin.reply("/packed", encoded(coding, body));
    expect(await site.see("/packed")).toMatch(new RegExp(`^400 .*${cause}`));
  }
});

/** Noise, so that the file is long. */
function photo() {
  const noise = { type: "gaussian", mean: 128, sigma: 30 };
  return sharp({ create: { width: 400, height: 200, channels: 3, background: "red", noise } });
}

test.each([
  ["JPEG", () => photo().jpeg()],
  ["progressive JPEG", () => photo().jpeg({ progressive: true })],
  ["PNG", () => photo().png()],
])(
  "a %s that lacks its last 3 kB is converted, unless the transfer was cut",
  async (_what, make) => {
    const site = await startImageSite({ sizes: [64] });
    const whole = await make().toBuffer();
    const body = whole.subarray(0, -3000);
    site.origin.reply("/short", { body });
    expect(await site.see("/short")).toMatch(/^MISS .* 64x32$/);

    site.origin.reply("/cut", (_request, response) => {
      response.writeHead(200, { "content-length": whole.length });
      response.write(body, () => response.destroy());
    });
    expect(await site.see("/cut")).toMatch(/^502 /);
  },
);
