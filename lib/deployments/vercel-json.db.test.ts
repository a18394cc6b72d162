import { expect, test } from "vitest";
import { startControlPlane } from "@/test/support/control-plane";
import { deploy, uploadNamed } from "@/test/support/deploying";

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
