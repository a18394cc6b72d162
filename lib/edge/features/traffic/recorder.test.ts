import { expect, test } from "vitest";
import { Recorder } from "./recorder";

const SITE = { project: { id: "prj_a" }, isPreview: false };
const HIT = { path: "/", result: "HIT", status: 200, bytes: 1, firstByteMs: 0, matchedRules: [] };

test("a slice is closed in steps, once, and with the hits that come meanwhile", async () => {
  let nowMs = 0;
  let uncounted = 1000;
  let deliver: (report) => void;
  const reported = new Promise((resolve) => {
    deliver = resolve;
  });
  const recorder = new Recorder(
    { logRate: 0 },
    () => nowMs,
    async (report) => deliver(report),
  );
  recorder.gather = (most = Infinity) => {
    const taken = Math.min(most, uncounted);
    recorder.tally(SITE, "iad1").count(HIT, nowMs, taken);
    uncounted -= taken;
    return uncounted;
  };

  nowMs = 5000;
  recorder.tick();
  recorder.tick();
  expect(uncounted).toBe(750);
  uncounted += 5000;
  expect(await reported).toMatchObject({ slices: [{ startsAtMs: 0, counts: { requests: 6000 } }] });
});
