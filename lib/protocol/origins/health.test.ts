import { expect, test } from "vitest";
import { sumHealth } from "./health";

const MEMBER = { url: "http://a", weight: 1, standby: false };
const up = (seenAtMs = 0) => ({ sinceMs: 0, seenAtMs, requests: 2, failures: 0 });
const down = (seenAtMs = 0) => ({ ...up(seenAtMs), failure: "It refused.", failures: 1 });

test.each([
  ["unknown", []],
  ["up", [up(), up()]],
  ["down", [down(), down()]],
  ["degraded", [up(), down(14_999)]],
  ["down", [up(), down(15_000)]],
  ["up", [down(), up(15_000)]],
])("an origin is %s if the workers report %j", (state, reports) => {
  expect(sumHealth(MEMBER, reports)).toMatchObject({ state, requests: 2 * reports.length });
});
