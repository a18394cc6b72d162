"use server";

import {
  deleteRedirects,
  revertRedirects,
  saveRedirect,
} from "@/lib/control/cdn/redirects/edit-redirects";
import { updateRedirectsVersion } from "@/lib/control/cdn/redirects/publish-redirects";
import { runAction } from "@/lib/control/http/run-action";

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
