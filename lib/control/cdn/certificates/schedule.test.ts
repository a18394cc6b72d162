import { expect, test } from "vitest";
import { backOffMs, countFailedValidation, renewalAtMs, takeoverAtMs } from "./schedule";

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;

test.each([
  [90, 60, 75],
  [6, 4, 5],
  [360, 240, 345],
])(
  "a certificate of %i days is renewed on day %i, or else replaced on day %i",
  (life, renewal, takeover) => {
    const dates = { startsAtMs: 0, expiresAtMs: life * DAY };
    expect([renewalAtMs(dates) / DAY, takeoverAtMs(dates) / DAY]).toEqual([renewal, takeover]);
  },
);

test.each([
  [1, false, 0, 1],
  [3, false, 0, 9],
  [2, true, 0, 15],
  [2000, true, 0, 360],
  [9, false, 120, 30],
  [9, true, 4, 5],
])(
  "failure %i (validation: %s), with %i minutes left, waits %i",
  (failures, isValidation, left, pause) => {
    expect(backOffMs(failures, isValidation, left * MINUTE)).toBe(pause * MINUTE);
  },
);

test("the fifth failed validation in an hour holds the order until the first is an hour old", () => {
  const at = (...minutes) => minutes.map((minute) => new Date(minute * MINUTE));
  expect(countFailedValidation(at(1, 2, 3, 4), 5 * MINUTE).heldUntilMs).toBe(61 * MINUTE);
  expect(countFailedValidation(at(1, 2, 3, 4), 61 * MINUTE).heldUntilMs).toBe(0);
});
