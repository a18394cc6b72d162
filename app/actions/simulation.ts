"use server";

import { endFault, setFault } from "@/lib/control/cdn/inspect/origin-fault";
import { simulateTraffic, stopSimulatedTraffic } from "@/lib/control/cdn/inspect/simulate-traffic";
import { runAction } from "@/lib/control/http/run-action";

export async function simulateTrafficAction(input: unknown) {
  return runAction(simulateTraffic, input);
}

export async function stopSimulatedTrafficAction(input: unknown) {
  return runAction(stopSimulatedTraffic, input);
}

export async function setFaultAction(input: unknown) {
  return runAction(setFault, input);
}

export async function endFaultAction(input: unknown) {
  return runAction(endFault, input);
}
