import { expect, test } from "vitest";
import { rulesOf } from "@/test/support/rules";
import { describeChange } from "./describe";
import { diffRules } from "./diff";

test("a diff marks the one rule that moved, not all that made room", () => {
  const [a, b, c, d, e, added] = rulesOf(
    ["/a", "/b", "/c", "/d", "/e", "/f"].map((src) => ({ src, status: 404 })),
  );
  const reordered = { ...c, route: { status: 404, src: "/c" } };
  const rows = diffRules(
    [a, b, c, d, e],
    [added, d, { ...a, enabled: false }, { ...b, name: "new" }, reordered],
  );
  expect(rows.map((row) => `${row.action ?? "="} ${row.id} ${describeChange(row)}`.trim())).toEqual(
    ["+ r5", "~ r3 moved from 4 to 2", "~ r0 disabled", "~ r1 edited", "= r2", "- r4"],
  );
});

test("of two rules that swapped, the one that someone moved is marked, and never as moved to its own place", () => {
  const [a, b, added] = rulesOf(["/a", "/b", "/c"].map((src) => ({ src, status: 404 })));
  const moves = (after, moved) =>
    diffRules([a, b], after, new Set([moved.id]))
      .map(describeChange)
      .filter(Boolean);
  expect([moves([b, a], a), moves([b, a], b), moves([a, b], a)]).toEqual([
    ["moved from 1 to 2"],
    ["moved from 2 to 1"],
    [],
  ]);
  expect(moves([added, b, a], b)).toEqual([`moved to follow "${added.name}"`]);
});
