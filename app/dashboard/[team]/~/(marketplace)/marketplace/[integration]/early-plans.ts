import { setTimeout as sleep } from "node:timers/promises";
import { headers } from "next/headers";
import { load } from "@/lib/control/http/load-page";
import type { Plan } from "@/lib/control/marketplace/contract/objects";
import { listProductPlans } from "@/lib/control/marketplace/resources/read-plans";

const PATIENCE_MS = 1000;

/**
 * A product's plans, if its provider is quick, so that a page loaded afresh need not wait for its
 * scripts to ask. Otherwise the browser asks, and shows any failure. A page that is only being
 * redrawn has them already.
 */
export async function earlyPlans(input: object): Promise<Plan[] | undefined> {
  if (!(await headers()).get("accept")?.includes("text/html")) return undefined;
  const asked = load(listProductPlans, input).then(
    ({ plans }) => plans,
    () => undefined,
  );
  return Promise.race([asked, sleep(PATIENCE_MS, undefined, { ref: false })]);
}
