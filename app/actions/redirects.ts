"use server";

import { runAction } from "@/lib/http/run-action";
import { deleteRedirects, revertRedirects, saveRedirect } from "@/lib/redirects/edit-redirects";
import { updateRedirectsVersion } from "@/lib/redirects/update-version";

export async function saveRedirectAction(input: unknown) {
  return runAction(saveRedirect, input);
}

export async function deleteRedirectsAction(input: unknown) {
  return runAction(deleteRedirects, input);
}

export async function revertRedirectsAction(input: unknown) {
  return runAction(revertRedirects, input);
}

export async function updateRedirectsVersionAction(input: unknown) {
  return runAction(updateRedirectsVersion, input);
}
