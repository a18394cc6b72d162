"use server";

import { withdrawCredentials } from "@/lib/apps/app-environment";
import { deleteRuntimeEntry } from "@/lib/apps/runtime-cache";
import { runAction } from "@/lib/http/run-action";

export async function deleteRuntimeEntryAction(input: unknown) {
  return runAction(deleteRuntimeEntry, input);
}

export async function withdrawCredentialsAction(input: unknown) {
  return runAction(withdrawCredentials, input);
}
