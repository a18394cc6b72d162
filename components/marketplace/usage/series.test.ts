import { expect, test } from "vitest";
import { everyDay } from "./series";

test("a day with no report is a gap, and a zero stays a zero", () => {
  const days = everyDay([
    { day: "2029-12-01", value: 9 },
    { day: "2030-02-27", value: 0 },
    { day: "2030-03-01", value: 4 },
  ]);
  expect(days[0]).toEqual({ day: "2030-01-30", value: null });
  expect(days.slice(-3).map(({ value }) => value)).toEqual([0, null, 4]);
});
