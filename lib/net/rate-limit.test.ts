import { expect, test } from "vitest";
import { RateLimit } from "./rate-limit";

test("a key is refused from its limit until its window ends, and says for how long", () => {
  const limit = new RateLimit("calls", 60_000);
  limit.take("a", 2, 0);
  limit.take("a", 2, 0)();
  limit.take("a", 2, 1000);
  expect(() => limit.take("a", 2, 1500)).toThrow("Too many calls. Try again in 59 s.");
  expect(() => limit.take("a", 2, 59_999)).toThrow(
    expect.objectContaining({ status: 429, details: { retryAfterSeconds: 1 } }),
  );
  expect(() => limit.take("b", 2, 59_999)).not.toThrow();
  expect(() => limit.take("a", 2, 60_000)).not.toThrow();
});
