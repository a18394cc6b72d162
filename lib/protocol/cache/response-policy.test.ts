import fc from "fast-check";
import { expect, test } from "vitest";
import { storageDecision, visitorHeaders } from "./response-policy";

const YEAR = 31_536_000;
const DEFAULT = "public, max-age=0, must-revalidate";
const decide = (headers) => storageDecision({ status: 200, headers }, Number.POSITIVE_INFINITY);

function verdict(headers) {
  const decision = decide(headers);
  return decision.store ? Object.values(decision.terms.lifetime) : decision.reason;
}

test.each([
  ["s-maxage=1", [1, 0, 0]],
  ["max-age=30", [30, 0, 0]],
  ["max-age=30, s-maxage=60", [60, 0, 0]],
  ["max-age=30, s-maxage=0", "no-lifetime"],
  ['S-MaxAge="60" , Stale-If-Error=9,stale-while-revalidate=8', [60, 8, 9]],
  ["s-maxage=60, s-maxage=10", [60, 0, 0]],
  ["s-maxage=99999999999999999999", [YEAR, 0, 0]],
  ["s-maxage=1, stale-while-revalidate", [1, YEAR, 0]],
  ["s-maxage=0, stale-while-revalidate=60", "no-lifetime"],
  ["s-maxage=-1", "no-lifetime"],
  ["s-maxage=1.5", "no-lifetime"],
  ["public", "no-lifetime"],
  ['s-maxage=60, note="private, no-store"', [60, 0, 0]],
  ['s-maxage=60, note="unclosed, private', "private"],
  ['s-maxage=60, private="x-user"', "private"],
  ["s-maxage=60, proxy-revalidate", [60, 0, 0]],
])("Cache-Control: %s gives %o", (header, expected) => {
  expect(verdict({ "cache-control": header })).toEqual(expected);
});

test.each([
  ["max-age=1", "max-age=2", "s-maxage=3", [1, 0, 0]],
  [undefined, "s-maxage=2", "s-maxage=3, stale-if-error=9", [2, 0, 0]],
  ["no-store", "max-age=2", "s-maxage=3", "no-store"],
  [undefined, "max-age=2", "private, no-store", [2, 0, 0]],
  ["public", undefined, "s-maxage=3", "no-lifetime"],
  ["", "", "s-maxage=3", [3, 0, 0]],
])("of %s, %s and %s the first present decides alone", (vercel, cdn, plain, expected) => {
  expect(
    verdict({
      "vercel-cdn-cache-control": vercel,
      "cdn-cache-control": cdn,
      "cache-control": plain,
    }),
  ).toEqual(expected);
});

test.each([
  [{}, DEFAULT],
  [{ "cache-control": "s-maxage=1, stale-while-revalidate=2, stale-if-error=3" }, DEFAULT],
  [{ "cache-control": "public, S-MAXAGE=1, max-age=5" }, "public, max-age=5"],
  [{ "cache-control": 'no-cache="a, s-maxage",max-age=5' }, 'no-cache="a, s-maxage",max-age=5'],
  [{ "cache-control": "s-maxage=1", "cdn-cache-control": "max-age=2" }, "s-maxage=1"],
  [{ "cache-control": "s-maxage=1", "vercel-cdn-cache-control": "max-age=2" }, "s-maxage=1"],
  [{ "cdn-cache-control": "max-age=2" }, DEFAULT],
])("for %o the visitor gets Cache-Control: %s", (headers, expected) => {
  expect(visitorHeaders(headers)["cache-control"]).toBe(expected);
});

test("no well-formed neighbour hides a veto", () => {
  const neighbour = fc.constantFrom("s-maxage=60", "public", 'a="x,y"', 'b="\\""', "", "  ", "c=");
  fc.assert(
    fc.property(
      fc.array(neighbour),
      fc.mixedCase(fc.constantFrom("private", "no-store", "no-cache")),
      fc.array(neighbour),
      (before, veto, after) => {
        expect(verdict({ "cache-control": [...before, veto, ...after].join(",") })).toBe(
          veto.toLowerCase(),
        );
      },
    ),
    { seed: 9213 },
  );
});
