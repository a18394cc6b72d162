import fc from "fast-check";
import { expect, test } from "vitest";
import { pageByTime } from "./pagination";

test("following the cursor visits each item once, ties included", () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 6 })),
      fc.integer({ min: 1, max: 4 }),
      (times, limit) => {
        const all = times.sort((a, b) => b - a).map((createdAt, id) => ({ id, createdAt }));
        let page = pageByTime(all, { limit });
        const seen = [...page.items];
        while (page.next !== null) {
          page = pageByTime(all, { limit, until: page.next });
          seen.push(...page.items);
        }
        expect(seen).toEqual(all);
      },
    ),
    { seed: 4 },
  );
});
