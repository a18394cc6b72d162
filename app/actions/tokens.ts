"use server";

import { runAction } from "@/lib/http/run-action";
import { createToken, revokeToken } from "@/lib/tokens/manage-tokens";

export async function createTokenAction(input: unknown) {
  return runAction(createToken, input);
}

export async function revokeTokenAction(input: unknown) {
  return runAction(revokeToken, input);
}
