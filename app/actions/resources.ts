"use server";

import { runAction } from "@/lib/control/http/run-action";
import { connectProject, disconnectProject } from "@/lib/control/marketplace/resources/connections";
import { provisionResource } from "@/lib/control/marketplace/resources/provision";
import { revealSecrets } from "@/lib/control/marketplace/resources/read-resources";
import { refreshResource } from "@/lib/control/marketplace/resources/refresh";
import { removeResource } from "@/lib/control/marketplace/resources/remove-resource";
import {
  rotateSecrets,
  runRepl,
  updateResource,
} from "@/lib/control/marketplace/resources/update-resource";
import { acceptOffer } from "@/lib/control/marketplace/transfers/accept-offer";
import {
  offerResources,
  withdrawOffers,
} from "@/lib/control/marketplace/transfers/offer-resources";

export async function provisionResourceAction(input: unknown) {
  return runAction(provisionResource, input);
}

export async function updateResourceAction(input: unknown) {
  return runAction(updateResource, input);
}

export async function rotateSecretsAction(input: unknown) {
  return runAction(rotateSecrets, input);
}

export async function refreshResourceAction(input: unknown) {
  return runAction(refreshResource, input);
}

export async function revealSecretsAction(input: unknown) {
  return runAction(revealSecrets, input);
}

export async function connectProjectAction(input: unknown) {
  return runAction(connectProject, input);
}

export async function disconnectProjectAction(input: unknown) {
  return runAction(disconnectProject, input);
}

export async function runReplAction(input: unknown) {
  return runAction(runRepl, input);
}

export async function removeResourceAction(input: unknown) {
  return runAction(removeResource, input);
}

export async function offerResourcesAction(input: unknown) {
  return runAction(offerResources, input);
}

export async function withdrawOffersAction(input: unknown) {
  return runAction(withdrawOffers, input);
}

export async function acceptOfferAction(input: unknown) {
  return runAction(acceptOffer, input);
}
