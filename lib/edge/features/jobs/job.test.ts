import { expect, onTestFinished, test, vi } from "vitest";
import { Job } from "./job";

vi.mock("node:timers/promises", () => ({
  setTimeout: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
}));

test("requests begin at the given rate, and a slow answer is not made up for with a burst", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const requests = ["/a", "/slow", "/b", "/c", "/d"].map((target) => ({ target }));
  const job = new Job({ requests, perSecond: 10, concurrency: 1, isFailure: () => false });
  const began = [];
  const startedAt = Date.now();
  const running = job.run(async ({ target }) => {
    began.push(Date.now() - startedAt);
    if (target === "/slow") await new Promise((resolve) => setTimeout(resolve, 1000));
    return { status: 200, result: "MISS" };
  });
  await vi.runAllTimersAsync();
  await running;
  expect(began).toEqual([0, 100, 1100, 1200, 1300]);
  expect(job.progress).toMatchObject({ state: "done", finished: 5, results: { MISS: 5 } });
});
