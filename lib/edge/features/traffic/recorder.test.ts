import { expect, test } from "vitest";
import { IN_A_REPORT } from "./outbox";
import { Recorder } from "./recorder";

const SITE = { project: { id: "prj_a" }, isPreview: false };
const HIT = { path: "/", result: "HIT", status: 200, bytes: 1, firstByteMs: 0, matchedRules: [] };

test("a slice is closed in steps, once, and hits that come meanwhile do not hold it up", async () => {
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
  expect(await reported).toMatchObject({ slices: [{ startsAtMs: 0, counts: { requests: 1000 } }] });
  expect(uncounted).toBe(5000);
});

test("a long log goes in short reports, each until it is stored, and says how many it left out", async () => {
  const stored = [];
  let tries = 0;
  const recorder = new Recorder(
    { logRate: 100 },
    () => 0,
    async (report) => {
      if (++tries === 2) throw new Error("Silent");
      stored.push(report);
    },
  );
  const logged = Array.from({ length: 2.5 * IN_A_REPORT.requests }, (_, id) => ({ id }));
  recorder.log("prj_a").requests.push(...logged);
  recorder.tally(SITE, "iad1").count(HIT, 0, logged.length + 7);
  await recorder.flush();
  await recorder.flush();
  expect(stored.map(({ serial, slices }) => [serial, slices.length])).toEqual([
    [1, 1],
    [2, 0],
    [3, 0],
  ]);
  const sent = stored.flatMap(({ logs }) => logs[0].requests);
  expect(sent.map(({ id }) => id)).toEqual(logged.map((_, id) => id));
  expect(sent.flatMap(({ unlogged }) => unlogged ?? [])).toEqual([7]);
});
