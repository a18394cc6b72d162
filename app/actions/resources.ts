"use server";

import { runAction } from "@/lib/control/http/run-action";
import { connectProject, disconnectProject } from "@/lib/control/marketplace/resources/connections";
import { withdrawOffers } from "@/lib/control/marketplace/transfers/offer-resources";

export async function connectProjectAction(input: unknown) {
  return runAction(connectProject, input);
}

export async function disconnectProjectAction(input: unknown) {
  return runAction(disconnectProject, input);
}

export async function withdrawOffersAction(input: unknown) {
  return runAction(withdrawOffers, input);
}
