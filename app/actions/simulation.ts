"use server";

import { runAction } from "@/lib/http/run-action";
import { endFault, setFault } from "@/lib/simulation/origin-fault";
import { simulateTraffic, stopSimulatedTraffic } from "@/lib/simulation/simulate-traffic";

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
