"use server";

import { runAction } from "@/lib/http/run-action";
import { createProject } from "@/lib/projects/create-project";
import { deleteProject } from "@/lib/projects/delete-project";
import { createDeployment } from "@/lib/projects/deploy";
import { updateProject } from "@/lib/projects/update-project";

export async function createProjectAction(input: unknown) {
  return runAction(createProject, input);
}

export async function updateProjectAction(input: unknown) {
  return runAction(updateProject, input);
}

export async function deleteProjectAction(input: unknown) {
  return runAction(deleteProject, input);
}

export async function createDeploymentAction(input: unknown) {
  return runAction(createDeployment, input);
}
