import { expect, test } from "vitest";
import { JobRunner } from "@/lib/control/base/job-runner";
import { purgeCache } from "@/lib/control/cdn/cache/purge-cache";
import { listDeliveries } from "@/lib/control/cdn/webhooks/read-webhooks";
import { deferred } from "@/test/support/http";
import { receiveAt } from "@/test/support/origin";
import { startWithWebhooks } from "@/test/support/webhooks";
import { Gate } from "./gate";

test("a receiver that hangs does not hold up an upgrade, and gets its event again", async () => {
  const { ctx, project, origin, jobs, listen, settle } = await startWithWebhooks();
  const { id, path } = await listen(["cache.purged"]);
  const held = origin.hold(path);
  await purgeCache(ctx, { project: project.id, selector: "tags", mode: "delete", tags: ["a"] });
  await jobs.poll();
  await held.requested;
  const gate = new Gate();
  gate.watch(jobs);
  await expect.poll(() => gate.quiet(50)).toBe(true);

  receiveAt(origin, path);
  await settle();
  const { deliveries } = await listDeliveries(ctx, { id });
  expect(deliveries).toMatchObject([{ state: "delivered", attempts: 1 }]);
});

test("any other job is left to end", async () => {
  const [done, signals] = [deferred(), []];
  const run = (_services, _id, signal) => {
    signals.push(signal);
    return done.promise;
  };
  const jobs = new JobRunner({}, [async () => [{ kind: "credit", id: "1", party: "", run }]]);
  const gate = new Gate();
  gate.watch(jobs);
  await jobs.poll();
  expect(await gate.quiet(50)).toBe(false);
  expect(signals).toMatchObject([{ aborted: false }]);
  done.resolve();
});
