import { expect, test } from "vitest";
import { parseBytes, parseDurationMs } from "./units";

test.each([
  ["512MB", 536_870_912],
  ["1.5 gb", 1_610_612_736],
  ["10kB", 10_240],
  ["512", undefined],
  ["-1MB", undefined],
  ["1TB", undefined],
])("the size %s is %s bytes", (text, bytes) => {
  expect(parseBytes(text)).toBe(bytes);
});

test.each([
  ["90s", 90_000],
  ["5m", 300_000],
  ["30d", 2_592_000_000],
  ["250ms", 250],
  ["90", undefined],
  ["s", undefined],
])("the duration %s is %s ms", (text, milliseconds) => {
  expect(parseDurationMs(text)).toBe(milliseconds);
});
