import { expect, test } from "vitest";
import { TopCounts } from "./top-counts";

test("a busy key that comes late is found among a flood of others, in bounded memory", () => {
  const counts = new TopCounts(100, () => ({ seen: 0 }));
  const add = (key, times = 1) => {
    counts.add(key, times).seen += times;
  };
  for (let index = 0; index < 100; index++) add(`early ${index}`, 20);
  for (let index = 0; index < 50_000; index++) add(index % 20 ? `once ${index}` : "busy");

  const kept = counts.top(Infinity, ({ seen }) => seen);
  expect(kept.length).toBeLessThanOrEqual(100);
  expect(kept[0][0]).toBe("busy");
  expect(kept[0][1].seen).toBeGreaterThan(2400);
  expect(kept[0][1].seen).toBeLessThanOrEqual(2500);
});
