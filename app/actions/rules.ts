"use server";

import { runAction } from "@/lib/http/run-action";
import { draftRule } from "@/lib/routing/drafts/draft-rule";
import { addRule, deleteRules, updateRule } from "@/lib/routing/edit-rules";
import { previewRule } from "@/lib/routing/preview-rule";
import { changeVersion } from "@/lib/routing/publish-rules";
import { testRequest } from "@/lib/routing/test-request";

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
