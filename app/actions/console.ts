"use server";

import { runAction } from "@/lib/control/http/run-action";
import { checkIntegration } from "@/lib/control/marketplace/check/check-integration";
import {
  deleteIntegration,
  registerIntegration,
  removeProduct,
  rotateClientSecret,
  saveProduct,
  updateIntegration,
} from "@/lib/control/marketplace/integrations/write-integrations";
import { resendWebhook } from "@/lib/control/marketplace/webhooks/deliver";

export async function checkIntegrationAction(input: unknown) {
  return runAction(checkIntegration, input);
}

export async function removeProductAction(input: unknown) {
  return runAction(removeProduct, input);
}

export async function saveProductAction(input: unknown) {
  return runAction(saveProduct, input);
}

export async function deleteIntegrationAction(input: unknown) {
  return runAction(deleteIntegration, input);
}

export async function registerIntegrationAction(input: unknown) {
  return runAction(registerIntegration, input);
}

export async function rotateClientSecretAction(input: unknown) {
  return runAction(rotateClientSecret, input);
}

export async function updateIntegrationAction(input: unknown) {
  return runAction(updateIntegration, input);
}

export async function resendWebhookAction(input: unknown) {
  return runAction(resendWebhook, input);
}
