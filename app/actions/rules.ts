"use server";

import { draftRule } from "@/lib/control/cdn/rules/drafts/draft-rule";
import { addRule, deleteRules, updateRule } from "@/lib/control/cdn/rules/edit-rules";
import { previewRule } from "@/lib/control/cdn/rules/preview-rule";
import { changeVersion } from "@/lib/control/cdn/rules/publish-rules";
import { testRequest } from "@/lib/control/cdn/rules/test-request";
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

export async function draftRuleAction(input: unknown) {
  return runAction(draftRule, input);
}

export async function previewRuleAction(input: unknown) {
  return runAction(previewRule, input);
}

export async function testRequestAction(input: unknown) {
  return runAction(testRequest, input);
}
