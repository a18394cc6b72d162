import { randomBytes } from "node:crypto";
import { brotliDecompressSync, gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy, upload, uploadNamed } from "@/test/support/deploying";
import { open, send } from "@/test/support/http";
import { imagePath, picture, shown } from "@/test/support/pictures";
import { purgeCache } from "../cache/purge-cache";
import { buildManifest } from "./file-list";
import { promoteDeployment } from "./promote";

const SCRIPT = "console.log('hello');\n".repeat(200);

async function serve(files, config = undefined) {
  const plane = await startControlPlane();
  const { hostname: host } = await deploy(plane, { files, config });
  const cache = async (path, headers = {}) => (await plane.get(path, headers)).cache;
  return {
    ...plane,
    host,
    cache,
    send: (method, path) => send(plane.edgePort, path, { method, headers: { host } }),
  };
}

test("a file is PRERENDER then HIT in each region, whatever the query or the deployment", async () => {
  const site = await serve({ "index.html": "v1", "app.js": SCRIPT });
  expect(await site.get("/")).toMatchObject({
    body: "v1",
    cache: "PRERENDER",
    headers: { "content-type": "text/html; charset=utf-8" },
  });
  expect(await site.cache("/?utm=1")).toBe("HIT");
  expect(await site.cache("/", { "x-selvedge-region": "fra1" })).toBe("PRERENDER");
  expect(await site.cache("/app.js")).toBe("PRERENDER");

  await deploy(site, { files: { "index.html": "v2", "renamed.txt": SCRIPT } });
  expect(await site.get("/")).toMatchObject({ body: "v2", cache: "PRERENDER" });
  expect(await site.get("/renamed.txt")).toMatchObject({
    cache: "HIT",
    headers: { "content-type": "text/plain; charset=utf-8" },
  });
  expect((await site.get("/app.js")).status).toBe(404);
  expect((await site.get("/", { host: site.host })).body).toBe("v1");
});

test.each([
  [{ selector: "all", mode: "delete" }, "PRERENDER"],
  [{ selector: "tags", tags: ["*"], mode: "invalidate" }, "PRERENDER"],
  [{ selector: "tags", tags: ["*"], mode: "delete", target: "preview" }, "HIT"],
  [{ selector: "tags", tags: ["other"], mode: "delete" }, "HIT"],
])("after the purge %j a file is %s", async (purge, expected) => {
  const site = await serve({ "a.txt": "a" });
  await site.get("/a.txt");
  await purgeCache(site.ctx, { project: site.project.id, ...purge });
  expect([await site.cache("/a.txt"), await site.cache("/a.txt")]).toEqual([expected, "HIT"]);
});

test("no path, rewrite or image leads out of the deployment", async () => {
  const site = await serve({ "earlier.txt": "SECRET" });
  const [hash] = await upload(site, "SECRET");
  const stored = site.ctx.stores.files.path(hash);
  const config = { rewrites: [{ source: "/in/(.*)", destination: "/docs/$1" }] };
  await deploy(site, { files: { "docs/a.txt": "own" }, config });
  expect((await site.get("/in/a.txt")).body).toBe("own");
  for (const start of ["/", "/docs/", "/in/", "/_next/image?w=64&q=75&url=/"]) {
    for (const up of ["", "../", "..%2f", "%2e%2e/", "%252e%252e/", "..\\", "%00"]) {
      for (const name of ["earlier.txt", hash, stored.slice(1)]) {
        const path = start + up.repeat(9) + name;
        const { status, body } = await site.get(path);
        expect(`${status} ${body}`, path).toMatch(/^40[04] (?!.*SECRET|.*not an image)/s);
      }
    }
  }
});

test("ranges, preconditions and methods follow RFC 9110", async () => {
  const site = await serve({ "digits.txt": "0123456789", "empty.txt": "" });
  const { etag } = (await site.get("/digits.txt")).headers;
  for (const [headers, status, body, range] of [
    [{ range: "bytes=2-4" }, 206, "234", "bytes 2-4/10"],
    [{ range: "bytes=-3", "if-range": etag }, 206, "789", "bytes 7-9/10"],
    [{ range: "bytes=8-99" }, 206, "89", "bytes 8-9/10"],
    [{ range: "bytes=-99" }, 206, "0123456789", "bytes 0-9/10"],
    [{ range: "bytes=10-" }, 416, "", "bytes */10"],
    [{ range: "bytes=0-1,5-6" }, 200, "0123456789"],
    [{ range: "lines=1-2" }, 200, "0123456789"],
    [{ range: "bytes=2-4", "if-range": '"old"' }, 200, "0123456789"],
    [{ range: "bytes=2-4", "if-none-match": `W/${etag}` }, 304, ""],
    [{ "if-match": '"old"' }, 412, ""],
  ]) {
    const got = await site.get("/digits.txt", headers);
    expect([got.status, got.body, got.headers["content-range"]], JSON.stringify(headers)).toEqual([
      status,
      body,
      range,
    ]);
  }
  expect(await site.send("HEAD", "/digits.txt")).toMatchObject({
    body: "",
    headers: { "content-length": "10" },
  });
  expect(await site.send("POST", "/digits.txt")).toMatchObject({
    status: 405,
    headers: { allow: "GET, HEAD" },
  });
  expect(await site.get("/empty.txt")).toMatchObject({ status: 200, body: "" });
});

test("a CORS preflight succeeds, with the headers that vercel.json gives the file", async () => {
  const cors = [{ key: "Access-Control-Allow-Origin", value: "*" }];
  const config = { headers: [{ source: "/(.*)", headers: cors }] };
  const site = await serve({ "font.woff2": "font" }, config);
  expect(await site.send("OPTIONS", "/font.woff2")).toMatchObject({
    status: 204,
    headers: { "access-control-allow-origin": "*" },
  });
});

test("text is compressed as the visitor asks, under a validator of its own", async () => {
  const site = await serve({ "app.js": SCRIPT, "photo.png": SCRIPT });
  const get = (accepted, path = "/app.js", more = {}) =>
    site.get(path, { "accept-encoding": accepted, ...more });
  const [br, gzip, plain] = [
    await get("gzip, br"),
    await get("br;q=0.5, gzip"),
    await get("br;q=0"),
  ];
  expect([brotliDecompressSync(br.bytes), gunzipSync(gzip.bytes), plain.bytes].map(String)).toEqual(
    [SCRIPT, SCRIPT, SCRIPT],
  );
  expect([br.cache, gzip.cache, plain.headers.vary]).toEqual([
    "PRERENDER",
    "HIT",
    "Accept-Encoding",
  ]);
  expect(new Set([br, gzip, plain].map(({ headers }) => headers.etag)).size).toBe(3);
  expect((await get("br", "/app.js", { "if-none-match": br.headers.etag })).status).toBe(304);
  expect((await get("br", "/app.js", { range: "bytes=0-6" })).body).toBe("console");
  expect((await get("br", "/photo.png")).body).toBe(SCRIPT);
});

test("a file's compression heeds the headers that routes set", async () => {
  const packed = gzipSync(randomBytes(400));
  const set = (source, key, value) => ({ source, headers: [{ key, value }] });
  const files = { "cors.js": SCRIPT, "signed.js": SCRIPT, "packed.js": packed, LICENSE: SCRIPT };
  const plane = await serve(files, {
    headers: [
      set("/cors.js", "Vary", "Origin"),
      set("/signed.js", "Cache-Control", "no-transform"),
      set("/packed.js", "Content-Encoding", "gzip"),
      set("/LICENSE", "Content-Type", "text/plain"),
    ],
  });
  const get = (path) => plane.get(path, { "accept-encoding": "br, gzip" });
  expect((await get("/cors.js")).headers.vary).toBe("Origin, Accept-Encoding");
  expect((await get("/signed.js")).body).toBe(SCRIPT);
  expect((await get("/packed.js")).bytes).toEqual(packed);
  expect(String(brotliDecompressSync((await get("/LICENSE")).bytes))).toBe(SCRIPT);
});

test("an image made from a file follows the file's content, not its deployment", async () => {
  const [red, blue] = await Promise.all([picture("red"), picture("blue")]);
  const site = await serve({ "hero.png": red });
  const see = async () => shown(await site.get(imagePath("/hero.png")));
  expect(await see()).toBe("MISS red png 64x32");
  await deploy(site, { files: { "hero.png": red, "new.txt": "x" } });
  expect(await see()).toBe("HIT red png 64x32");
  await deploy(site, { files: { "hero.png": blue } });
  expect(await see()).toBe("MISS blue png 64x32");
  await deploy(site, { files: { "new.txt": "x" } });
  expect(await see()).toMatch(/^400 The site serves no image/);
});

test("a file too large for the cache is streamed, whole or in part, and a visitor may leave", async () => {
  const film = randomBytes(11 * 1024 * 1024);
  const site = await serve({ "film.mp4": film });
  (await open(site.edgePort, "/film.mp4", { headers: { host: site.host } })).destroy();
  const whole = await site.get("/film.mp4");
  expect([whole.cache, whole.detail, whole.bytes.equals(film)]).toEqual([
    "PRERENDER",
    "large-file",
    true,
  ]);
  expect((await site.get("/film.mp4", { range: "bytes=-16" })).bytes).toEqual(film.subarray(-16));
});

const OUTPUT = {
  "config.json": '{"version": 3}',
  "static/index.html": "home",
  "functions/blog/post.func/.vc-config.json": "{}",
  "functions/blog/post.func/index.js": "SECRET",
  "functions/blog/post.prerender-config.json": '{"bypassToken": "SECRET"}',
};
const named = (...paths) => Object.fromEntries(paths.map((path) => [path, "{}"]));
const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [folder + path, text]));

test("a build's output is refused, with what to deploy in its place", async () => {
  const site = await serve({ "index.html": "v1" });
  for (const [files, advice] of [
    [OUTPUT, /^The folder is the output of `vercel build`.*--origin.*only static\//],
    [within(".vercel/output/", OUTPUT), /only .vercel\/output\/static\/.*\.vercelignore/],
    [{ "config.json": '{"routes": [], "version": 3}', "static/a.css": "" }, /only static\//],
    [named(".vc-config.json", "index.js"), /`vercel build`.*static export/],
    [
      named("index.html", ".next/prerender-manifest.json", ".next/routes-manifest.json"),
      /^.next\/ is/,
    ],
    [named("nitro.json", "server/index.mjs", "public/a.js"), /Nitro.*only public\//],
    [named("client/_app/version.json", "server/index.js"), /SvelteKit/],
    [named("server/entry.mjs", "server/manifest_a1.mjs"), /Astro/],
    [named("client/assets/entry.client-a1.js", "server/index.js"), /React Router/],
    [named("browser/index.html", "server/main.server.mjs"), /Angular/],
  ])
    await expect(deploy(site, { files })).rejects.toThrow(advice);
  expect((await site.get("/")).body).toBe("v1");
});

test("a site that only looks like a build's output is served", async () => {
  const site = await serve({
    ...named("index.html", "static/a.js", "functions/index.html", "server/index.js", "nitro.json"),
    ...within("docs/", { "config.json": '{"version": 2}', "static/a.js": "" }),
    "config.json": '{"version": 3}',
  });
  expect((await site.get("/config.json")).body).toBe('{"version": 3}');
});

test("of a build's output that an earlier version accepted, only the public files are served", async () => {
  const site = await startControlPlane();
  const { id } = await deploy(site, { files: { "a.txt": "a" }, environment: "preview" });
  const listed = await uploadNamed(site, { "index.html": "site", ...within("out/", OUTPUT) });
  const text = JSON.stringify(buildManifest(listed.map((file) => ({ ...file, bytes: 4 }))));
  const manifest = await site.ctx.stores.files.put([Buffer.from(text)]);
  await site.db.deployment.update({ where: { id }, data: { manifest } });
  await promoteDeployment(site.ctx, { project: site.project.id, deployment: id });
  const statuses = listed.map(async ({ path }) => (await site.get(`/${path}`)).status);
  expect(await Promise.all(statuses)).toEqual([200, 404, 200, 404, 404, 404]);
});
