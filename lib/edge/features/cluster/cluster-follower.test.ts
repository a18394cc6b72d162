import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ClusterFollower, PULSE_MS } from "./cluster-follower";

beforeEach(() => void vi.useFakeTimers({ toFake: ["performance"] }));
afterEach(() => void vi.useRealTimers());

function current() {
  const follower = new ClusterFollower(
    () => {},
    (snapshot) => snapshot,
  );
  follower.receive({ type: "snapshot", snapshot: { epoch: "e", sequence: 5 } });
  expect(follower.isCurrent).toBe(false);
  follower.endDoubt(follower.doubt);
  expect(follower.isCurrent).toBe(true);
  return follower;
}

test("a pause is noticed by the first request after it, and only a later confirmation ends the doubt", () => {
  const follower = current();
  follower.beginDoubt();
  const before = follower.doubt;
  follower.endDoubt(before);
  vi.advanceTimersByTime(2000);
  expect([follower.isCurrent, follower.isBehind]).toEqual([false, true]);
  follower.endDoubt(before);
  follower.receive({ type: "head", head: { epoch: "e", sequence: 5 } });
  expect(follower.isCurrent).toBe(false);
  follower.endDoubt(follower.doubt);
  expect([follower.isCurrent, follower.isBehind]).toEqual([true, false]);
});

test("visitors wait for the first two seconds of being behind, and no HIT is said after them", () => {
  const follower = current();
  follower.expect({ epoch: "e", sequence: 6 });
  for (let ms = 0; ms < 2000; ms += PULSE_MS) {
    expect(follower.isBehind).toBe(true);
    vi.advanceTimersByTime(PULSE_MS);
    follower.pulse();
  }
  expect([follower.isBehind, follower.isCurrent]).toEqual([false, false]);
});
