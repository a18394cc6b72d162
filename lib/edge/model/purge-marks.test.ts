import fc from "fast-check";
import { expect, test } from "vitest";
import { PurgeMarks, untouched } from "./purge-marks";

const tags = fc.subarray(["a", "b", "c", "d", "e", "f"]);
const purge = fc.record({
  selector: fc.constant("tags"),
  values: fc.oneof({ weight: 9, arbitrary: tags }, { weight: 1, arbitrary: fc.constant(["*"]) }),
  deleteAtMs: fc.option(fc.nat(50)),
});

/** What a scan of every purge since the fetch would conclude. */
function scan(purges, fetchedAt, own) {
  const applying = purges
    .slice(fetchedAt)
    .filter(({ values }) => values.some((tag) => tag === "*" || own.includes(tag)));
  const deadlines = applying.map(({ deleteAtMs }) => deleteAtMs ?? Number.POSITIVE_INFINITY);
  return { invalidated: applying.length > 0, deleteAtMs: Math.min(...deadlines) };
}

function statusAfter(marks, purges, fetchedAt, own, looks) {
  const purgeStatus = untouched(fetchedAt);
  for (const [index, order] of purges.entries()) {
    marks.apply(index + 1, order);
    if (looks.includes(index)) marks.update(purgeStatus, own);
  }
  return marks.update(purgeStatus, own);
}

test("comparing numbers gives what a scan would, whenever the entry is looked at", () => {
  fc.assert(
    fc.property(
      fc.array(purge, { maxLength: 8 }),
      fc.nat(8),
      tags,
      fc.array(fc.nat(8)),
      (purges, fetchedAt, own, looks) => {
        expect(statusAfter(new PurgeMarks(), purges, fetchedAt, own, looks)).toMatchObject({
          ...scan(purges, fetchedAt, own),
          dropped: false,
        });
      },
    ),
    { seed: 1, numRuns: 1000 },
  );
});

test("bounding the table can purge more or sooner, and never less or later", () => {
  let dropped = 0;
  fc.assert(
    fc.property(
      fc.array(purge, { minLength: 10, maxLength: 60 }),
      fc.nat(60),
      tags,
      fc.constantFrom(4, 100),
      fc.boolean(),
      (drawn, fetchedAt, own, maxMarks, rising) => {
        const purges = rising
          ? drawn.map((order, index) => ({ ...order, deleteAtMs: index }))
          : drawn;
        const purgeStatus = statusAfter(new PurgeMarks(maxMarks), purges, fetchedAt, own, []);
        if (purgeStatus.dropped) return void dropped++;
        const expected = scan(purges, fetchedAt, own);
        expect(purgeStatus.invalidated).toBe(expected.invalidated);
        expect(purgeStatus.deleteAtMs).toBeLessThanOrEqual(expected.deleteAtMs);
      },
    ),
    { seed: 2, numRuns: 1000 },
  );
  expect(dropped).toBeGreaterThan(0);
});
