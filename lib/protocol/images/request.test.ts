import { expect, test } from "vitest";
import { patternWarnings } from "./patterns";
import { readImageRequest } from "./request";
import { purgedTags, sourceTag } from "./source";

function read(config, query) {
  const search = new URLSearchParams({ url: "/a.png", w: "64", q: "75", ...query });
  return readImageRequest({ sizes: [64], ...config }, search, {});
}

test.each([
  [{ hostname: "img.example.test" }, "https://IMG.example.test:8443/a.png?v=1", true],
  [{ hostname: "img.example.test" }, "https://img-example.test/a.png", false],
  [{ hostname: "img.example.test" }, "https://img.example.test.other.test/a.png", false],
  [{ hostname: "*.example.test" }, "https://a.example.test/a.png", true],
  [{ hostname: "*.example.test" }, "https://a.b.example.test/a.png", false],
  [{ hostname: "**.example.test" }, "https://a.b.example.test/a.png", true],
  [{ hostname: String.raw`^(a|b)\.test$` }, "https://b.test/a.png", true],
  [{ hostname: String.raw`a\.test|b\.test` }, "https://a.test.other.test/a.png", false],
  [{ hostname: "a.test", protocol: "https" }, "http://a.test/a.png", false],
  [{ hostname: "a.test", port: "" }, "https://a.test:443/a.png", true],
  [{ hostname: "a.test", port: "" }, "https://a.test:8443/a.png", false],
  [{ hostname: "a.test", search: "" }, "https://a.test/a.png?v=1", false],
  [{ hostname: "a.test", search: "?v=1" }, "https://a.test/a.png?v=1", true],
  [{ hostname: "a.test", pathname: "^/mine/.*$" }, "https://a.test/mine/x/a.png", true],
  [{ hostname: "a.test", pathname: "/mine/**" }, "https://a.test/mine/x/a.png", true],
  [{ hostname: "a.test", pathname: "/mine/*" }, "https://a.test/mine/x/a.png", false],
  [{ hostname: "a.test", pathname: "/mine/.*" }, "https://a.test/other/mine/a.png", false],
  [{ hostname: "a.test", pathname: "/mine/**" }, "https://a.test/mine/../a.png", false],
  [{ hostname: "a.test", pathname: "/mine/**" }, "https://a.test/mine/..%2Fa.png", false],
])("the remote pattern %j and %s: %s", (pattern, url, isAllowed) => {
  expect(read({ remotePatterns: [pattern] }, { url })).toMatchObject(
    isAllowed ? { width: 64 } : { problem: expect.stringContaining("remotePatterns") },
  );
});

test.each([
  [{ localPatterns: [{ pathname: "^/art/.*$" }] }, {}, "localPatterns"],
  [{ localPatterns: [] }, {}, "localPatterns"],
  [{ domains: ["a.test"] }, { url: "https://b.test/a.png" }, "remotePatterns"],
  [{}, { url: "" }, "one slash"],
  [{}, { url: "\\\\a.test/a.png" }, "one slash"],
  [{}, { url: "//a.test/a.png" }, "one slash"],
  [{}, { url: "/\\a.test/a.png" }, "one slash"],
  [{}, { url: "data:image/png,x" }, "one slash"],
  [{ domains: ["a.test"] }, { url: "https://me:secret@a.test/a.png" }, "one slash"],
  [{}, { url: "/_next/image?url=/a.png&w=64&q=75" }, "endpoint itself"],
  [{}, { w: "64.0" }, '"w"'],
  [{}, { q: "0" }, "from 1 to 100"],
  [{}, { q: "101" }, "from 1 to 100"],
  [{ qualities: [50] }, {}, '"q" must be one of 50'],
])("under %j, %j is refused", (config, query, cause) => {
  expect(read(config, query)).toMatchObject({ problem: expect.stringContaining(cause) });
});

test("a pattern that cannot be run is warned of, and allows nothing", () => {
  const config = { sizes: [64], localPatterns: [{ pathname: "(" }] };
  expect(patternWarnings(config)).toEqual([expect.stringContaining("localPatterns[0].pathname")]);
  expect(read(config, {})).toHaveProperty("problem");
});

test("a purge finds a source under any spelling, and no other source", () => {
  const spellings = [
    "/café.png",
    "café.png",
    "/caf%C3%A9.png",
    "/cafe\u0301.png",
    "/x/../café.png",
    "%2Fcaf%25C3%25A9.png",
    "/docs/_next/image/?url=caf%C3%A9.png&w=64&q=75",
    "https://shop.test/_next/image?url=%2Fcaf%C3%A9.png&w=64&q=75",
  ];
  expect(new Set(spellings.map(sourceTag)).size).toBe(1);
  expect(sourceTag("https://A.test:443/a.png")).toBe(sourceTag("https://a.test/a.png"));
  const others = ["/a.png", "/A.png", "/a.png?v=1", "https://a.test/a.png"];
  expect(new Set(others.map(sourceTag)).size).toBe(others.length);
});

test.each([
  "https://a.test/x.png",
  "http://A.test:80/x.png#top",
  "//a.test/x.png",
  "a.test/x.png",
  "https%3A%2F%2Fa.test%2Fx.png",
  "/_next/image?url=https%3A%2F%2Fa.test%2Fx.png&w=64&q=75",
])("a purge of %s covers both schemes and the site's own path, and no other host", (name) => {
  const sources = ["https://a.test/x.png", "http://a.test/x.png", "/x.png", "https://b.test/x.png"];
  const reached = sources.filter((source) => purgedTags(name).includes(sourceTag(source)));
  expect(reached).toEqual(sources.slice(0, 3));
});

test("a name that could be a host or a folder covers both", () => {
  expect(purgedTags("v1.2/x.png")).toContain(sourceTag("/v1.2/x.png"));
  expect(purgedTags("/a.test/x.png")).toEqual([sourceTag("/a.test/x.png")]);
});
