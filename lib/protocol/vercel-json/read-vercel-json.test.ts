import { getTransformedRoutes } from "@vercel/routing-utils";
import fc from "fast-check";
import { expect, test } from "vitest";
import { damaged, runs } from "@/test/support/fuzz";
import { decodeConfig } from "./parse-json";
import { readVercelJson } from "./read-vercel-json";

const CONFIG = {
  cleanUrls: true,
  trailingSlash: false,
  routes: [{ src: "/gone", status: 410 }],
  redirects: [{ source: "/menu/:dish", destination: "/café/:dish", permanent: false }],
  headers: [{ source: "/(.*)", headers: [{ key: "X-Frame-Options", value: "DENY" }] }],
  rewrites: [{ source: "/u/:id", destination: "/user" }],
};
const TEXT = JSON.stringify(CONFIG, null, 2);
const read = (config) => readVercelJson(JSON.stringify(config, null, 2));

test("the routes are Vercel's own, and those from patterns mind case", () => {
  const { routes, warnings } = read(CONFIG);
  expect(routes.map(({ caseSensitive, ...route }) => route)).toEqual(
    getTransformedRoutes(CONFIG).routes,
  );
  expect(routes.filter((route) => !route.caseSensitive)).toEqual([
    { src: "^/gone$", status: 410 },
    { handle: "filesystem" },
  ]);
  expect(warnings).toEqual([]);
});

test.each([
  ["a byte order mark", Buffer.from(`\uFEFF${TEXT}`)],
  ["CRLF", Buffer.from(TEXT.replaceAll("\n", "\r\n"))],
  ["UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le")],
  ["UTF-16 and no mark", Buffer.from(TEXT, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\uFEFF${TEXT}`, "utf16le").swap16()],
])("a file with %s reads the same", (_name, bytes) => {
  expect(readVercelJson(decodeConfig(bytes))).toEqual(read(CONFIG));
});

test("a code page is not guessed", () => {
  expect(() => decodeConfig(Buffer.from(TEXT, "latin1"))).toThrow("line 13: This is not UTF-8");
});

test.each([
  ["", "The file is empty"],
  ["[]", "line 1: Expected object"],
  ['{\r\n"cleanUrls": true,\r\n}', "line 3: A name in double quotes is missing"],
  ['{"cleanUrls": True}', "Found: True"],
  ["{\n// why\n}", "line 2: JSON allows no comments"],
  ['{"routes": [],\n"routes": []}', 'line 2: "routes" appears twice'],
  ['{\n"cleanUrls": "yes"}', "line 2: cleanUrls: Expected boolean"],
  [
    '{"redirects": [\n{"source": "/a"}]}',
    "line 2: redirects[0].destination: Expected string, but it is missing",
  ],
  [
    '{"redirects": [\n{"source": "/a", "destination": "/:b"}]}',
    'line 2: redirects[0]: It has segment ":b"',
  ],
  ['{"headers": [{"source": "/", "headers": [{"key": "a", "value": "b\\nc"}]}]}', "headers[0]"],
  ['{"routes": [{"src": "/"},\n{"src": "/(a)\\\\1"}]}', "line 2: routes[1]"],
  ['{"routes": [{"handle": "later"}]}', "routes[0]: It has unknown handle"],
  ['{"routes": [{"src": "/\\u0000"}]}', "NUL"],
  ['{"routes": [{"src": "/", "mitigate": {"action": "challenge"}}]}', "would be left open"],
  ['{"images": {}}', "images.sizes"],
  ["[".repeat(90_000), "nested too deeply"],
  [JSON.stringify({ routes: Array(2049).fill({ src: "/" }) }), "the limit is 2048"],
  [JSON.stringify({ routes: Array(100_001).fill(0) }), "more than 100,000 values"],
  [JSON.stringify({ routes: Array(200).fill({ src: "/a{9000}" }) }), "routes[111]: With counted"],
  ...["/a{9000}", "/a{9000}b{9000}"].map((pathname) => [
    JSON.stringify({ images: { sizes: [1], localPatterns: Array(200).fill({ pathname }) } }),
    "line 1: images: With counted",
  ]),
])("bad file %# is refused with its cause", (text, cause) => {
  expect(() => readVercelJson(text)).toThrow(
    expect.objectContaining({ code: "bad_request", message: expect.stringContaining(cause) }),
  );
});

test("images may come from thousands of hosts", () => {
  const remotePatterns = Array.from({ length: 5000 }, (_, n) => ({
    hostname: `**.shop-${n}.example.com`,
    pathname: "/products/**",
  }));
  const { images, warnings } = read({ images: { sizes: [64], remotePatterns } });
  expect([images.remotePatterns, warnings]).toEqual([remotePatterns, []]);
});

test("what Selvedge does not act on is named, and the rest is kept", () => {
  const { routes, warnings, images } = read({
    $schema: "https://openapi.vercel.sh/vercel.json",
    crons: [],
    images: { sizes: [640] },
    routes: [
      { src: "/a", dest: "/b", locale: {} },
      { handle: "error" },
      { src: "/c", dest: "/d" },
      { handle: "filesystem" },
      { src: "/e", dest: "/f" },
    ],
    redirects: [{ source: "/g", destination: "/h" }],
    rewrites: [
      { source: "/i", destination: { service: "api" } },
      { source: "/j", destination: "/k", respectOriginCacheControl: false },
    ],
  });
  expect(warnings.map((warning) => warning.split(/:? /)[0])).toEqual([
    "routes[0].locale",
    "crons",
    "routes[1]",
    "rewrites[0]",
  ]);
  expect(routes.map((route) => route.src ?? route.handle)).toEqual([
    "^/a$",
    "^/g$",
    "filesystem",
    "^/e$",
    "^/j$",
  ]);
  expect([routes[4].respectOriginCacheControl, images]).toEqual([false, { sizes: [640] }]);
});

const NODE = { builds: [{ src: "server.js", use: "@vercel/node" }] };
const NEXT = { framework: "nextjs" };

test.each([
  ["/(.*)", "/api/index", {}, "function"],
  ["/(.*)", "/api", {}, "function"],
  ["/about", "/api/", {}, "function"],
  ["/:path*", "/api/server", {}, "function"],
  ["/((?!static/).*)", "/api/server", {}, "function"],
  ["/api/(.*)", "/api/handler", {}, "function"],
  ["/feed", "/api/feed.py", NEXT, "function"],
  ["/(.*)", "/src/main.ts", {}, "function"],
  ["/(.*)", "/", { builds: [{ src: "index.js", use: "@vercel/node" }] }, "function"],
  ["/about", "server.js", NODE, "function"],
  ["/feed", "/api/feed", { functions: { "api/**/*.js": { maxDuration: 5 } } }, "function"],
  ["/feed", "/api/feed", {}, "warning"],
  ["/og/(.*)", "/api/og?title=$1", {}, "warning"],
  ["/(en|fr)/og/(.*)", "/api/og", {}, "warning"],
  ["/v1/:name", "/api/:name", {}, "warning"],
  ["/(.*)", "/", { builds: [{ src: "index.js", use: "@vercel/static" }] }, "warning"],
  ["/(.*)", "/index.html", { builds: [{ src: "*.js", use: "@vercel/node" }] }, "warning"],
  ["/feed", "/api/feed", NEXT, "path"],
  ["/old", "/new", { builds: 1, functions: [] }, "path"],
  ["/old", "/apiary", NODE, "path"],
  ["/sdk", "/assets/sdk.js", NODE, "path"],
  ["/(.*)", "/en/$1", {}, "path"],
  ["/(.*)", "https://example.test/api/index", {}, "path"],
])("at an origin, %s to %s with %j is a %s", (source, destination, more, kind) => {
  const text = JSON.stringify({ ...more, rewrites: [{ source, destination }] });
  const outcome = ({ routes, warnings }) => {
    if (warnings.some((warning) => warning.startsWith("rewrites[0]: "))) return "warning";
    return routes.at(-1).toFunction ? "function" : "path";
  };
  expect(outcome(readVercelJson(text, { hasOrigin: true }))).toBe(kind);
  expect(outcome(readVercelJson(text))).toBe("path");
});

test("a damaged file is read, or refused with a line", () => {
  const pieces = [...'{}[]",:\\\n(*?$', "null", "1e999", '""', "//", '"__proto__":{},', "\\u0000"];
  const property = fc.property(damaged(TEXT, pieces), (text) => {
    try {
      readVercelJson(text);
    } catch (error) {
      expect(`${error.code} ${error.message}`).toMatch(/^bad_request vercel\.json, line \d+: \S/);
    }
  });
  fc.assert(property, runs(500));
});
