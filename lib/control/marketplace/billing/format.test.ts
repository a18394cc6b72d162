import { expect, test } from "vitest";
import { formatPeriod, formatQuantity, monthAheadMs } from "./format";

test.each([
  ["2030-03-15", "2030-04-15"],
  ["2030-01-31", "2030-02-28"],
  ["2032-01-30", "2032-02-29"],
  ["2030-12-31", "2031-01-31"],
])("a month after %s is %s", (from, to) => {
  expect(monthAheadMs(Date.parse(from))).toBe(Date.parse(to) - Date.parse(from));
});

test.each([
  ["2030-01-01T00:00:00Z", "2030-01-31T23:59:59Z", "Jan 1 – Jan 31, 2030"],
  ["2030-12-15T00:00:00Z", "2031-01-14T00:00:00Z", "Dec 15, 2030 – Jan 14, 2031"],
  ["2030-05-05T00:00:00Z", "2030-05-05T23:00:00Z", "May 5, 2030"],
])("%s to %s reads %s", (start, end, text) => {
  expect(formatPeriod({ start, end })).toBe(text);
});

test.each([
  [4272.02797342593, "4,272.03"],
  [0.1 + 0.2, "0.3"],
  [0.000012345, "0.0000123"],
  [123_456_789, "123,456,789"],
  [0, "0"],
])("a quantity of %d reads %s", (value, text) => {
  expect(formatQuantity(value)).toBe(text);
});
