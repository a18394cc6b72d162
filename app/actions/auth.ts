"use server";

import { completeSetup } from "@/lib/auth/complete-setup";
import { signIn, signOut } from "@/lib/auth/sessions";
import { services } from "@/lib/core/services";
import { runPublicAction } from "@/lib/http/run-action";

export async function signInAction(input: unknown) {
  return runPublicAction((headers) => signIn(services(), headers, input));
}

export async function signOutAction() {
  return runPublicAction((headers) => signOut(services(), headers));
}

export async function completeSetupAction(input: unknown) {
  return runPublicAction(async (headers) =>
    signIn(services(), headers, await completeSetup(services(), input)),
  );
}
