import fc from "fast-check";
import { expect, test } from "vitest";
import { markOf } from "./mark";
import { PurgeMarks, RequestMarks, untouched } from "./purge-marks";
import { UrlMarks } from "./url-marks";

const path = fc.stringMatching(/^\/[ab/]{0,4}$/);
const purge = fc.record({ selector: fc.constantFrom("urls", "prefixes"), value: path });
const names = ({ selector, value }, target) =>
  selector === "urls" ? target === value : target.startsWith(value);

test.each([
  ["finds the latest purge that a scan would", 1_000_000],
  ["over its budget, has a floor above each purge that it forgot", 700],
])("a table %s", (_, characters) => {
  let floors = 0;
  fc.assert(
    fc.property(fc.array(purge, { maxLength: 40, size: "max" }), path, (purges, target) => {
      const marks = new UrlMarks((url) => url, { urls: characters, prefixes: characters });
      for (const [index, { selector, value }] of purges.entries())
        marks.add(selector, [value], markOf(index + 1, null));
      const found = marks.find([{ host: "shop.test", target }]).map(({ sequence }) => sequence);
      const latest = purges.findLastIndex((one) => names(one, target)) + 1;
      expect(Math.max(marks.floor, ...found)).toBe(Math.max(marks.floor, latest));
      floors += marks.floor;
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(floors > 0).toBe(characters === 700);
});

test("a copy that is older than a forgotten purge is dropped, however often another URL has found it", () => {
  const marks = new PurgeMarks();
  const seen = new RequestMarks(marks, [{ host: "shop.test", target: "/other" }]);
  const [old, young] = [untouched(0), untouched(190)];
  for (let sequence = 1; sequence <= 200; sequence++) {
    const values = [`/${sequence}/${"x".repeat(10_000)}`];
    marks.apply(sequence, { selector: "prefixes", values, deleteAtMs: 0 });
    seen.update(old, []);
  }
  expect([old.dropped, seen.isPurged(young, [])]).toEqual([true, false]);
});
