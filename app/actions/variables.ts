"use server";

import {
  addVariables,
  removeVariable,
  updateVariable,
} from "@/lib/control/cdn/variables/write-variables";
import { runAction } from "@/lib/control/http/run-action";

export async function addVariablesAction(input: unknown) {
  return runAction(addVariables, input);
}

export async function updateVariableAction(input: unknown) {
  return runAction(updateVariable, input);
}

export async function removeVariableAction(input: unknown) {
  return runAction(removeVariable, input);
}
