"use server";

import { runAction } from "@/lib/control/http/run-action";
import {
  deleteIntegration,
  removeProduct,
  rotateClientSecret,
  saveProduct,
} from "@/lib/control/marketplace/integrations/write-integrations";

export async function removeProductAction(input: unknown) {
  return runAction(removeProduct, input);
}

export async function saveProductAction(input: unknown) {
  return runAction(saveProduct, input);
}

export async function deleteIntegrationAction(input: unknown) {
  return runAction(deleteIntegration, input);
}

export async function rotateClientSecretAction(input: unknown) {
  return runAction(rotateClientSecret, input);
}
