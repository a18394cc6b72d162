import { expect, test } from "vitest";
import { formatCents, parseCents } from "./amounts";

test.each([
  ["19.99", 1999],
  ["1.1", 110],
  [" $ 5 ", 500],
  ["1,250.50", 125_050],
  // A decimal comma must not be read as a hundred times as much.
  ["12,50", undefined],
  ["1.005", undefined],
  ["-5", undefined],
  ["1e3", undefined],
  ["", undefined],
])("%j is %j cents", (typed, cents) => {
  expect(parseCents(typed)).toBe(cents);
});

test.each([
  [5, "$0.05"],
  [123_456, "$1,234.56"],
  [99.6, "$1.00"],
  [-250, "-$2.50"],
  [-0.2, "$0.00"],
])("a balance of %j cents is %s", (cents, text) => {
  expect(formatCents(cents)).toBe(text);
});
