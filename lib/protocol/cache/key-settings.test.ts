import { expect, test } from "vitest";
import { isHashedAsset } from "./hashed-assets";
import {
  cacheKeyInput,
  compileKeyTarget,
  EXACT_KEY,
  keyScope,
  recommendedKey,
} from "./key-settings";
import { encodingKind } from "./shared-clients";

test.each([
  [{}, "/a?b=1&&utm_source=x&", "/a?b=1&&utm_source=x&"],
  [{ ignoreQuery: ["utm_*"] }, "/a?utm_source=x&b=%7e+1&utm_=y", "/a?b=%7e+1"],
  [{ ignoreQuery: ["utm_*"] }, "/a?%75tm_source=x&utm_id", "/a"],
  [{ ignoreQuery: ["ref"] }, "/a?ref=1&refs=2&Ref=3&b=ref", "/a?refs=2&Ref=3&b=ref"],
  [{ ignoreQuery: ["*"] }, "/a?b=1&_rsc=abc", "/a?_rsc=abc"],
  [{ onlyQuery: ["page", "f_*"] }, "/a?x=1&f_size=2&page=3&_rsc=4", "/a?f_size=2&page=3&_rsc=4"],
  [{ onlyQuery: ["f_*"], ignoreQuery: ["f_seen"] }, "/a?f_seen=1&f_size=2", "/a?f_size=2"],
  [{ onlyQuery: ["page"] }, "/b/_next/image?url=a&w=64&q=75&x=1", "/b/_next/image?url=a&w=64&q=75"],
  [{ onlyQuery: ["page"] }, "/a?url=a&w=64", "/a"],
  [{ sortQuery: true }, "/a?b=2&a=9&b=1&B", "/a?B&a=9&b=2&b=1"],
])("under %j, %s has the key %s", (key, target, expected) => {
  expect(compileKeyTarget({ ...EXACT_KEY, ...key })(target)).toBe(expected);
});

test.each([
  [{ ignoreQuery: ["a*b"] }, "A * can only end a name"],
  [{ ignoreQuery: ["a=1"] }, "Give names alone"],
  [{ ignoreQuery: [" "] }, "Give a parameter's name"],
  [{ ignoreQuery: ["_rsc"] }, "_rsc is always in the key"],
  [{ onlyQuery: "page" }, "Give a list of names"],
  [{ onlyQuery: Array(65).fill("a") }, "at most 64"],
  [{ ignoredQuery: ["a"] }, "and no other member"],
])("%j is refused", (input, message) => {
  expect(cacheKeyInput.safeParse(input).error?.issues[0]?.message).toContain(message);
});

test("each setting has its own scope, whatever the order of its names, and the default has none", () => {
  const scope = (key) => keyScope({ ...EXACT_KEY, ...key });
  const keys = [
    { ignoreQuery: ["a"] },
    { onlyQuery: ["a"] },
    { sortQuery: true },
    { shareAcrossClients: true },
  ];
  expect(new Set([{}, ...keys].map(scope)).size).toBe(5);
  expect(scope({ ignoreQuery: ["a", "b"] })).toBe(scope({ ignoreQuery: ["b", "a"] }));
  expect(scope({})).toBe("");
});

test("the recommended key adds to a project's own, and only what that lacks", () => {
  const own = { ...EXACT_KEY, ignoreQuery: ["ref", "g*"], sortQuery: true };
  const { ignoreQuery, ...rest } = recommendedKey(own);
  expect(rest).toEqual({ onlyQuery: [], sortQuery: true, shareAcrossClients: true });
  expect(ignoreQuery.slice(0, 3)).toEqual(["ref", "g*", "utm_*"]);
  expect(ignoreQuery).not.toContain("gclid");
  expect(recommendedKey(recommendedKey(own))).toEqual(recommendedKey(own));
});

test.each([
  ["gzip, deflate, br, zstd", "br, gzip"],
  ["*", "br, gzip"],
  ["*, gzip;q=0", "br"],
  ["gzip, br;q=0", "gzip"],
  ["zstd", "identity"],
  [undefined, "identity"],
])("Accept-Encoding: %s is of the kind %s", (sent, kind) => {
  expect(encodingKind({ "accept-encoding": sent })).toBe(kind);
});

test.each([
  ["/_next/static/chunks/0x3-kq.js?dpl=1", true],
  ["/shop/_astro/index.Bq3x.css", true],
  ["/static/js/main.3f2a9c1b.chunk.js", true],
  ["/assets/index-BxK3_a9Z.js", true],
  ["/_next/static/v1/_buildManifest.js", false],
  ["/assets/main-template.js", false],
  ["/report-20300101.pdf", false],
  ["/app-20300101.js", false],
  ["/logo.png?from=/_next/static/a.js", false],
])("%s is a hashed asset: %s", (target, expected) => {
  expect(isHashedAsset(target)).toBe(expected);
});
