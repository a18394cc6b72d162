import { expect, test } from "vitest";
import { readPurgedUrl, spellPurged, spellTarget } from "./urls";

test.each([
  ["urls", " /a b#top ", "/a%20b"],
  ["urls", "HTTPS://Shop.Test:443/Café?q=1#x", "https://shop.test/Caf%C3%A9?q=1"],
  ["urls", "http://shop.test:8080", "http://shop.test:8080/"],
  ["urls", "shop.test?q=1", "https://shop.test/?q=1"],
  ["urls", "//bücher.test/a", "https://xn--bcher-kva.test/a"],
  ["urls", "//a/b", "//a/b"],
  ["prefixes", "/blog/*", "/blog/"],
])("among %s, %j is kept as %s", (selector, typed, value) => {
  expect(readPurgedUrl(selector, typed)).toEqual({ value });
});

test.each([
  ["urls", " ", "cannot be empty"],
  ["urls", "blog/post", "neither a path"],
  ["urls", "#top", "neither a path"],
  ["urls", "ftp://shop.test/a", "neither a path"],
  ["urls", "https:///a", "neither a path"],
  ["urls", "https://me:secret@shop.test/", "user name"],
  ["urls", "/a\n/b", "line break"],
  ["urls", "/blog/*", "Purge by prefix"],
  ["urls", `/${"é".repeat(3000)}`, "too long"],
  ["prefixes", "/*/photos", "not a pattern"],
  ["prefixes", "https://*.shop.test/", "in its host"],
])("among %s, refusal %#", (selector, typed, problem) => {
  expect(readPurgedUrl(selector, typed).problem).toContain(problem);
});

test.each([
  ["/caf%c3%a9", "/cafÃ©", true],
  ["/%5Bid%5D/%7Ex", "/[id]/~x", true],
  ["/a/../b", "/b?", true],
  ["/?q=a+b&p=%2F", "/?q=a%20b&p=/&_rsc=1", true],
  ["/a%2Fb", "/a/b", false],
  ["/a%3Fb", "/a?b", false],
  ["/?a=%26b", "/?a=&b", false],
  ["/a", "/a/", false],
  ["/a", "/A", false],
])("%s and %s are one URL: %s", (one, other, isSame) => {
  expect(spellTarget(one) === spellTarget(other)).toBe(isSame);
});

test.each([
  ["urls", "http://shop.test.:81/a?", { hostname: "shop.test", target: "/a" }],
  ["prefixes", "/a?", { hostname: "", target: "/a?" }],
  ["prefixes", "/a?b=1&", { hostname: "", target: "/a?b=1&" }],
  ["prefixes", "/a?_rsc=1&", { hostname: "", target: "/a" }],
])("among %s, %s is compared as %j", (selector, value, spelled) => {
  expect(spellPurged(selector, value)).toEqual(spelled);
});
