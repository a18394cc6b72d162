"use server";

import { runAction } from "@/lib/http/run-action";
import { addVariables, removeVariable, updateVariable } from "@/lib/variables/write-variables";

export async function addVariablesAction(input: unknown) {
  return runAction(addVariables, input);
}

export async function updateVariableAction(input: unknown) {
  return runAction(updateVariable, input);
}

export async function removeVariableAction(input: unknown) {
  return runAction(removeVariable, input);
}
