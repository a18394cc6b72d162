"use server";

import { withdrawCredentials } from "@/lib/control/cdn/apps/app-environment";
import { deleteRuntimeEntry } from "@/lib/control/cdn/apps/runtime-cache";
import { runAction } from "@/lib/control/http/run-action";

export async function deleteRuntimeEntryAction(input: unknown) {
  return runAction(deleteRuntimeEntry, input);
}

export async function withdrawCredentialsAction(input: unknown) {
  return runAction(withdrawCredentials, input);
}
