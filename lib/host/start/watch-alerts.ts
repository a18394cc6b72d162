import type { Services } from "@/lib/control/base/context";
import { checkAlerts } from "@/lib/control/cdn/alerts/check-alerts";
import { noteOwnDisk } from "@/lib/control/cdn/alerts/node-conditions";
import type { Gate } from "../http/gate";
import { repeat, runOnce } from "../periodic-jobs";

const CHECK_MS = 10_000;
/** A control plane that has just started has heard from no edge, and would take that for news. */
const WARM_UP_MS = 25_000;

/** Checks the alerts in turn with the other control planes, and at each step of the test clock. Returns the function that stops it. */
export function watchAlerts(services: Services, gate: Gate): () => Promise<void> {
  const { db, edges, log } = services;
  const startedAt = performance.now();
  services.checkAlerts = async () => {
    await edges.ask("report-traffic", {});
    await checkAlerts(services).catch((err: unknown) => log.warn({ err }, "Alerts failed"));
  };
  return repeat(
    "Alerts",
    CHECK_MS,
    log,
    gate.guard(async () => {
      await noteOwnDisk(services);
      if (performance.now() - startedAt < WARM_UP_MS) return;
      await runOnce(db, "Alerts", CHECK_MS, () => checkAlerts(services));
    }),
  );
}
