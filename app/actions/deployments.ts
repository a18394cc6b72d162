"use server";

import { runAction } from "@/lib/http/run-action";
import { deleteDeployment } from "@/lib/projects/delete-deployment";
import { promoteDeployment, rollBack } from "@/lib/projects/promote";

export async function promoteDeploymentAction(input: unknown) {
  return runAction(promoteDeployment, input);
}

export async function rollBackAction(input: unknown) {
  return runAction(rollBack, input);
}

export async function deleteDeploymentAction(input: unknown) {
  return runAction(deleteDeployment, input);
}
