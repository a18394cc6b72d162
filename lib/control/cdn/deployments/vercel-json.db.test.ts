import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy, uploadNamed } from "@/test/support/deploying";
import { page } from "@/test/support/origin";
import { promoteDeployment } from "./promote";

async function serve(config, input = {}) {
  const plane = await startControlPlane();
  await deploy(plane, { config, ...input });
  /** Where the edge sends a visitor, or else the status of what it served. */
  const outcome = async (path, sent = {}) => {
    const { status, headers } = await plane.get(path, sent);
    return headers.location ? `${status} ${headers.location}` : status;
  };
  return {
    ...plane,
    outcome,
    outcomes: (...paths) => Promise.all(paths.map((path) => outcome(path))),
  };
}

const temporary = (source, destination, more = {}) => ({
  redirects: [{ source, destination, permanent: false, ...more }],
});

test("R1: a condition matches the whole value", async () => {
  const { outcome } = await serve(
    temporary("/a", "/b", { has: [{ type: "header", key: "X-Stage", value: "test" }] }),
  );
  const sent = [{ "x-stage": "test" }, { "x-stage": "testing" }, { "x-stage": "latest" }, {}];
  expect(await Promise.all(sent.map((headers) => outcome("/a", headers)))).toEqual([
    "307 /b",
    404,
    404,
    404,
  ]);
});

test("R2: a rewrite leaves the query as it was", async () => {
  const { get, origin } = await serve({ rewrites: [{ source: "/find", destination: "/search" }] });
  await get("/find?q=R%26D&p=a%252Fb&n=1%2B1&t=y&t=x");
  expect([...new URL(origin.requests("/search")[0].url, origin.url).searchParams]).toEqual([
    ["q", "R&D"],
    ["p", "a%2Fb"],
    ["n", "1+1"],
    ["t", "y"],
    ["t", "x"],
  ]);
});

test("R3: trailingSlash has its exceptions, and does not loop", async () => {
  const files = { "guides/index.html": "guides", "app.css": "css", ".well-known/proof": "proof" };
  const { outcomes } = await serve({ trailingSlash: true }, { files });
  expect(
    await outcomes("/guides", "/guides/", "/app.css", "/app.css/", "/.well-known/proof"),
  ).toEqual(["308 /guides/", 200, 200, "308 /app.css", 200]);
});

test("R4: patterns are in Vercel's dialect", async () => {
  const plane = await serve(temporary("/:p((?!eu/).*)", "/eu/:p"));
  expect(await plane.outcomes("/hats", "/eu/hats")).toEqual(["307 /eu/hats", 404]);
  await deploy(plane, { config: temporary("/shop/:kind?", "/store") });
  expect(await plane.outcomes("/shop", "/shop/hats", "/shop/a/b", "/Shop")).toEqual([
    "307 /store",
    "307 /store",
    404,
    404,
  ]);
  await expect(deploy(plane, { config: temporary("/help/(?!faq)", "/help") })).rejects.toThrow(
    'line 3: redirects[0]: It has invalid `source` pattern "/help/(?!faq)"',
  );
  expect(await plane.outcome("/shop")).toBe("307 /store");
});

test("a static site has clean URLs, headers, a fallback that files outrank, and a 404 page", async () => {
  const { get, outcomes } = await serve(
    {
      cleanUrls: true,
      trailingSlash: false,
      headers: [{ source: "/app/(.*)", headers: [{ key: "Cache-Control", value: "max-age=60" }] }],
      rewrites: [{ source: "/app/:path*", destination: "/shell" }],
    },
    {
      files: { "about.html": "about", "shell.html": "shell", "app/a.js": "js", "404.html": "lost" },
    },
  );
  expect(await outcomes("/about.html", "/about/", "/about")).toEqual([
    "308 /about",
    "308 /about",
    200,
  ]);
  expect(await get("/app/a.js")).toMatchObject({
    body: "js",
    headers: { "cache-control": "max-age=60" },
  });
  expect((await get("/app/orders/7")).body).toBe("shell");
  expect(await get("/nowhere")).toMatchObject({ status: 404, body: "lost" });
  for (const outcome of await outcomes(
    "//elsewhere.test/",
    "//elsewhere.test.html",
    "/\\elsewhere.test/",
  )) {
    expect(String(outcome)).not.toMatch(/ \/[/\\]/);
  }
});

test("bulkRedirectsPath takes several files, and one bad row refuses the deployment", async () => {
  const plane = await serve();
  const config = { bulkRedirectsPath: "moved" };
  const withFiles = async (files) =>
    deploy(plane, { config, redirectFiles: await uploadNamed(plane, files) });
  const deployment = await withFiles({
    "moved/a.csv": "source,destination\n/a,/1\n/b,/1\n",
    "moved/b.jsonl": '{"source":"/b","destination":"/2","statusCode":301}\n',
  });
  expect(deployment.redirectCount).toBe(3);
  await expect(withFiles({ "moved/a.csv": "source,destination\n/a,/3\n/b,\n" })).rejects.toThrow(
    "moved/a.csv: Line 3",
  );
  await expect(deploy(plane, { config })).rejects.toThrow("files that were not sent");
  expect(await plane.outcomes("/a", "/b")).toEqual(["307 /1", "301 /2"]);
});

test.each([
  [{ rewrites: [{ source: "/(.*)", destination: "/api/index" }] }, ""],
  [
    {
      routes: [{ src: "/(.*)", dest: "app.py?via=edge" }],
      rewrites: [{ source: "/(.*)", destination: "/never" }],
    },
    "&via=edge",
  ],
])(
  "with %j the origin gets the visitor's path, and each path has its own copy",
  async (config, added) => {
    const { get, origin } = await serve(config);
    for (const path of ["/about", "/caf%c3%a9", "/_next/image"]) {
      origin.reply(path, page(`at ${path}`));
      expect(await get(`${path}?a=1`)).toMatchObject({ body: `at ${path}`, cache: "MISS" });
      expect(origin.requests(path)[0].url).toBe(`${path}?a=1${added}`);
    }
    expect(await get("/about?a=1")).toMatchObject({ body: "at /about", cache: "HIT" });
  },
);

test("a rewrite that may lead to a function is named, and still applies", async () => {
  const plane = await serve();
  const rewrites = [{ source: "/feed", destination: "/api/feed" }];
  const { warnings } = await deploy(plane, { config: { rewrites } });
  expect(warnings).toEqual([
    expect.stringContaining("rewrites[0]: the origin is asked for /api/feed"),
  ]);
  plane.origin.reply("/api/feed", page("feed"));
  expect((await plane.get("/feed")).body).toBe("feed");
});

test("a route that denies does so before any other, whatever its phase", async () => {
  const mitigate = { action: "deny" };
  const { outcome } = await serve({
    routes: [
      { src: "/(.*)", dest: "/site/$1" },
      { handle: "miss" },
      { src: "/admin(/.*)?", missing: [{ type: "header", key: "x-staff" }], mitigate },
    ],
  });
  expect([await outcome("/admin/users"), await outcome("/admin", { "x-staff": "1" })]).toEqual([
    403, 404,
  ]);
});

test.each([
  ["an origin", undefined],
  ["a folder", { "index.html": "home" }],
])("for %s, a source matches however it and the request are spelled", async (_kind, files) => {
  const sources = ["/caf%c3%a9", "/%7Euser/:page", "/a%2Cb", "/x/../y/./:page", "/a%2fb"];
  const redirects = sources.map((source, index) => ({ source, destination: `/${index}` }));
  const routes = [{ src: "/th%c3%a9%2E", caseSensitive: true, status: 410 }];
  const { outcomes } = await serve({ redirects, routes }, { files });
  const expected = {
    "/caf%c3%a9": "308 /0",
    "/caf%C3%A9": "308 /0",
    "/~user/a": "308 /1",
    "/%7euser/a": "308 /1",
    "/a%2Cb": "308 /2",
    "/y/a": "308 /3",
    "/x/../y/./a": "308 /3",
    "/a%2Fb": "308 /4",
    "/a/b": 404,
    "/th%C3%A9.": 410,
    "/th%C3%A9x": 404,
  };
  expect(await outcomes(...Object.keys(expected))).toEqual(Object.values(expected));
});

test("a deployment that drops production's vercel.json says what was lost", async () => {
  const config = { ...temporary("/old", "/new"), cleanUrls: true, crons: [] };
  const plane = await serve();
  const lost = async (replace) => {
    const { id } = await deploy(plane, { config });
    return (await replace()).warnings.map((warning) => warning.replace(id, "ID"));
  };
  const warning = expect.stringMatching(
    /dropped 1 redirect \(\/old\), cleanUrls\. .* ID,.*--config vercel\.json/,
  );
  expect(await lost(() => deploy(plane))).toEqual([warning]);
  expect((await deploy(plane)).warnings).toEqual([]);
  expect(await lost(() => deploy(plane, { files: { "a.txt": "a" } }))).toEqual([warning]);
  expect(await lost(() => deploy(plane, { config: {} }))).toEqual([]);

  const preview = await deploy(plane, { environment: "preview" });
  const promote = { project: plane.project.id, deployment: preview.id };
  expect(await lost(async () => (await promoteDeployment(plane.ctx, promote)).value)).toEqual([
    warning,
  ]);
});
