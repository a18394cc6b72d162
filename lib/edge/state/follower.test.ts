import { expect, test } from "vitest";
import { Follower, SILENT_TICKS_LIMIT } from "./follower";

function following(sequence) {
  const follower = new Follower(
    () => {},
    (snapshot) => snapshot,
  );
  follower.receive({ type: "snapshot", snapshot: { epoch: "e", sequence } });
  return follower;
}

test("an edge that hears nothing stops vouching for its cache, until it hears again", () => {
  const follower = following(5);
  for (let second = 1; second < SILENT_TICKS_LIMIT; second++) follower.tick();
  expect(follower.isCurrent).toBe(true);
  follower.tick();
  expect([follower.isCurrent, follower.isBehind]).toEqual([false, false]);
  follower.receive({ type: "head", head: { epoch: "e", sequence: 5 } });
  expect(follower.isCurrent).toBe(true);
});

test("a snapshot that arrives late does not take the edge back", () => {
  const follower = following(5);
  follower.receive({ type: "snapshot", snapshot: { epoch: "e", sequence: 4 } });
  expect(follower.state.sequence).toBe(5);
});
