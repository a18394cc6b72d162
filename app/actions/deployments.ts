"use server";

import { deleteDeployment } from "@/lib/control/cdn/deployments/deploy";
import { promoteDeployment, rollBack } from "@/lib/control/cdn/deployments/promote";
import { runAction } from "@/lib/control/http/run-action";

export async function promoteDeploymentAction(input: unknown) {
  return runAction(promoteDeployment, input);
}

export async function rollBackAction(input: unknown) {
  return runAction(rollBack, input);
}

export async function deleteDeploymentAction(input: unknown) {
  return runAction(deleteDeployment, input);
}
