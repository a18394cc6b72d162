"use server";

import { createDeployment } from "@/lib/control/cdn/deployments/deploy";
import {
  createProject,
  deleteProject,
  updateProject,
} from "@/lib/control/cdn/projects/write-projects";
import { updateBypassSecrets } from "@/lib/control/cdn/protection/bypass-secrets";
import { runAction } from "@/lib/control/http/run-action";

export async function createProjectAction(input: unknown) {
  return runAction(createProject, input);
}

export async function updateProjectAction(input: unknown) {
  return runAction(updateProject, input);
}

export async function updateBypassSecretsAction(input: unknown) {
  return runAction(updateBypassSecrets, input);
}

export async function deleteProjectAction(input: unknown) {
  return runAction(deleteProject, input);
}

export async function createDeploymentAction(input: unknown) {
  return runAction(createDeployment, input);
}
