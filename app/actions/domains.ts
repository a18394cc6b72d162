"use server";

import { addDomain, removeDomain, updateDomain } from "@/lib/control/cdn/domains/write-domains";
import { runAction } from "@/lib/control/http/run-action";

export async function addDomainAction(input: unknown) {
  return runAction(addDomain, input);
}

export async function updateDomainAction(input: unknown) {
  return runAction(updateDomain, input);
}

export async function removeDomainAction(input: unknown) {
  return runAction(removeDomain, input);
}
