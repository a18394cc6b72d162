import { expect, test } from "vitest";
import { coversError, freshness } from "./freshness";

const lifetime = { ttlSeconds: 60, staleWhileRevalidateSeconds: 30, staleIfErrorSeconds: 100 };

test.each([
  [59, "fresh", true],
  [60, "stale", true],
  [89, "stale", true],
  [90, "expired", true],
  [159, "expired", true],
  [160, "expired", false],
])("at age %i s a copy is %s, and covers an error: %s", (age, state, covers) => {
  expect([freshness(lifetime, age), coversError(lifetime, age)]).toEqual([state, covers]);
});
