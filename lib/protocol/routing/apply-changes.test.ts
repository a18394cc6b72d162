import fc from "fast-check";
import { expect, test } from "vitest";
import { applyChanges } from "./apply-changes";
import { diffRules } from "./diff";

const rule = (id, route = {}, more = {}) => ({
  id,
  name: id,
  enabled: true,
  srcSyntax: "equals",
  route: { src: `/${id}`, dest: "/to", status: 307, ...route },
  ...more,
});
const list = (ids) => [...ids].map((id) => rule(id));
const idsOf = (rules) => rules.map(({ id }) => id).join("");

test.each([
  // live, staged, moved, taken, result, and what crosses what
  ["abc", "axbyc", "", "y", "abyc"],
  ["abc", "xbc", "", "x", "xabc"],
  ["abc", "abx", "", "x", "abcx"],
  ["mab", "abmx", "m", "x", "mabx"],
  ["ambc", "axbcm", "m", "x", "axmbc"],
  ["mab", "axbm", "m", "x", "maxb", "xm"],
  ["abm", "mxab", "m", "x", "xabm", "xm"],
  ["abcd", "badc", "bd", "d", "abdc"],
  ["abc", "cba", "bc", "b", "bac", "bc"],
])(
  "from %s to %s with %j moved, taking %s gives %s",
  (live, staged, moved, taken, result, crossed) => {
    const diff = diffRules(list(live), list(staged), new Set(moved));
    const { rules, crossing } = applyChanges(list(live), diff, ({ id }) => taken.includes(id));
    expect(idsOf(rules)).toBe(result);
    expect(crossing && crossing.placed.id + crossing.other.id).toBe(crossed);
  },
);

test("all of a draft's changes give the draft, and none give the base", () => {
  const ids = fc.shuffledSubarray([..."abcdefg"]);
  fc.assert(
    fc.property(ids, ids, ids, ids, (before, after, moved, edited) => {
      const base = list(before);
      const draft = after.map((id) => rule(id, edited.includes(id) ? { dest: "/new" } : {}));
      const diff = diffRules(base, draft, new Set(moved));
      expect(applyChanges(base, diff)).toEqual({ rules: draft, overlaps: [] });
      expect(applyChanges(base, diff, () => false).rules).toEqual(base);
    }),
    { seed: 1, numRuns: 300 },
  );
});

const BAD = rule("a", { dest: "/bad" });
const GOOD = rule("a", { dest: "/good" });
const GONE = rule("a", { dest: undefined, status: 410 });

test.each([
  ["a new name", GOOD, { ...BAD, name: "A" }, { ...GOOD, name: "A" }, "merged"],
  ["a switch", GOOD, { ...BAD, enabled: false }, { ...GOOD, enabled: false }, "merged"],
  [
    "a new status",
    GOOD,
    rule("a", { dest: "/bad", status: 308 }),
    rule("a", { dest: "/good", status: 308 }),
    "merged",
  ],
  ["a mend", GOOD, rule("a", { dest: "/mended" }), rule("a", { dest: "/mended" }), "merged"],
  ["another kind of rule", GOOD, GONE, GONE, "merged"],
  ["a removal", GOOD, undefined, undefined, undefined],
  ["an edit to a rule that goes", undefined, GOOD, { ...GOOD, enabled: false }, "added"],
  ["a switch of a rule that goes", undefined, { ...BAD, enabled: false }, undefined, "dropped"],
])("%s is carried over a rollback", (_, restored, staged, result, outcome) => {
  const some = (one) => (one ? [one] : []);
  const { rules, overlaps } = applyChanges(some(restored), diffRules([BAD], some(staged)));
  expect([rules, overlaps[0]?.outcome]).toEqual([some(result), outcome]);
});
