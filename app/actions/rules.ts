"use server";

import { addRule, deleteRules, updateRule } from "@/lib/control/cdn/rules/edit-rules";
import { changeVersion } from "@/lib/control/cdn/rules/publish-rules";
import { runAction } from "@/lib/control/http/run-action";

export async function addRuleAction(input: unknown) {
  return runAction(addRule, input);
}

export async function updateRuleAction(input: unknown) {
  return runAction(updateRule, input);
}

export async function deleteRulesAction(input: unknown) {
  return runAction(deleteRules, input);
}

export async function changeVersionAction(input: unknown) {
  return runAction(changeVersion, input);
}
