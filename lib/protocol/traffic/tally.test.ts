import { expect, test } from "vitest";
import { LATENCY_BOUNDS_MS, latencyPercentile } from "./tally";

const pastTheLast = [...LATENCY_BOUNDS_MS.map(() => 0), 4];

test.each([
  [[], 0.5, undefined],
  [[10], 0.5, 0.25],
  [[5, 0, 5], 0.5, 0.5],
  [[5, 0, 5], 0.75, 1.5],
  [[5, 0, 5], 1, 2],
  [pastTheLast, 0.5, 30_000],
])("of the buckets %j, the share %d fell under %s ms", (latency, share, expected) => {
  expect(latencyPercentile(latency, share)).toBe(expected);
});
