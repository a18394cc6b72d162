"use server";

import { createToken, revokeToken } from "@/lib/control/accounts/tokens/manage-tokens";
import { runAction } from "@/lib/control/http/run-action";

export async function createTokenAction(input: unknown) {
  return runAction(createToken, input);
}

export async function revokeTokenAction(input: unknown) {
  return runAction(revokeToken, input);
}
