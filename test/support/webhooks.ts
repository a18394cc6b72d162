import { onTestFinished } from "vitest";
import { JobRunner } from "@/lib/control/base/job-runner";
import { dueDeliveries } from "@/lib/control/cdn/deliveries/deliver";
import { advanceClock } from "@/lib/control/cdn/edges/clock";
import { createWebhook } from "@/lib/control/cdn/webhooks/write-webhooks";
import { startControlPlane } from "./control-plane";
import { receiveAt } from "./origin";

/** A control plane with the test clock. Nothing is delivered until `settle`. */
export async function startWithWebhooks(options = {}) {
  const plane = await startControlPlane({ testClock: true, ...options });
  const { ctx, db, origin } = plane;
  const jobs = new JobRunner(ctx, [dueDeliveries]);
  onTestFinished(async () => {
    await jobs.stop();
    // The database is shared, and the next test's jobs must not find this one's work.
    await db.webhookEndpoint.deleteMany();
  });
  let count = 0;
  return {
    ...plane,
    jobs,
    settle: () => jobs.settle(),
    advance: (milliseconds) => advanceClock(ctx, { milliseconds }),
    async listen(events, input = {}, who = ctx) {
      const path = `/hook-${++count}`;
      const receiver = receiveAt(origin, path);
      const webhook = await createWebhook(who, { url: receiver.url, events, ...input });
      return Object.assign(receiver, { ...webhook, path });
    },
  };
}
