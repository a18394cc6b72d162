import { expect, test } from "vitest";
import { RateCounters } from "./rate-counters";

const limitOf = (limit, algo = "fixed_window") => ({ algo, limit, window: 10, keys: ["ip"] });

test.each([
  ["fixed_window", [0, 0, 0, 1000, 9999, 10_000, 10_000], [0, 0, 0, 9000, 1, 0, 0]],
  ["token_bucket", [0, 0, 0, 0, 3333, 3334, 3334, 60_000], [0, 0, 0, 3333, 0.33, 0, 3333, 0]],
  ["fixed_window", [60_000, 60_000, 60_000, 59_000, 0], [0, 0, 0, 11_000, 0]],
])("with a %s of 3 in 10 s, requests at %j ms wait %j", (algo, times, waits) => {
  const counters = new RateCounters(100).of("prj");
  const got = times.map((nowMs) => counters.take("rule", "key", limitOf(3, algo), nowMs));
  expect(got.map((ms) => (ms < 1 ? Number(ms.toFixed(2)) : Math.round(ms)))).toEqual(waits);
});

test("a flood of new keys is bounded, shuts nobody out, and frees neither an abuser nor a neighbour's", () => {
  const all = new RateCounters(5000);
  const take = (project, key) => all.of(project).take("rule", key, limitOf(5), 0);
  for (let time = 0; time < 5; time++) [take("a", "abuser"), take("b", "abuser")];
  let refused = 0;
  for (let key = 0; key < 40_000; key++) refused += take("a", `${key}`.repeat(key % 20 || 1));
  expect([refused, all.size]).toEqual([0, 4000]);
  expect([take("a", "abuser"), take("b", "abuser")]).toEqual([10_000, 10_000]);

  const latecomer = Array.from({ length: 6 }, () => take("a", "latecomer"));
  expect(latecomer).toEqual([0, 0, 0, 0, 0, 10_000]);
  for (let key = 0; key < 999; key++) take("b", `${key}`);
  expect(all.size).toBe(4999);

  all.sweep(9999);
  expect(all.size).toBe(4999);
  all.sweep(10_000);
  expect(all.size).toBe(0);
});
