"use server";

import { runAction } from "@/lib/control/http/run-action";
import { advanceTime } from "@/lib/control/marketplace/billing/advance-invoice";
import { setCard } from "@/lib/control/marketplace/billing/billing-account";
import { cancelPurchase } from "@/lib/control/marketplace/billing/buy-credit";
import { removeThreshold, setThreshold } from "@/lib/control/marketplace/billing/top-up";

export async function setCardAction(input: unknown) {
  return runAction(setCard, input);
}

export async function cancelPurchaseAction(input: unknown) {
  return runAction(cancelPurchase, input);
}

export async function setThresholdAction(input: unknown) {
  return runAction(setThreshold, input);
}

export async function removeThresholdAction(input: unknown) {
  return runAction(removeThreshold, input);
}

export async function advanceTimeAction(input: unknown) {
  return runAction(advanceTime, input);
}
