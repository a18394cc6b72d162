"use server";

import { runAction } from "@/lib/http/run-action";
import { promoteDeployment, rollBack } from "@/lib/projects/promote";

export async function promoteDeploymentAction(input: unknown) {
  return runAction(promoteDeployment, input);
}

export async function rollBackAction(input: unknown) {
  return runAction(rollBack, input);
}
