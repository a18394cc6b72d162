"use server";

import { completeSetup } from "@/lib/auth/complete-setup";
import { changePassword, renameAccount, signOutEverywhere } from "@/lib/auth/manage-account";
import { recoverAccount } from "@/lib/auth/recovery";
import { signOut } from "@/lib/auth/sessions";
import { signUp } from "@/lib/auth/sign-up";
import { confirmEmail, mailEmailCode } from "@/lib/auth/verify-email";
import { services } from "@/lib/core/services";
import { runAction, runEntryAction, runPublicAction } from "@/lib/http/run-action";
import { leaveForProvider } from "@/lib/http/sso-cookies";

export async function completeSetupAction(input: unknown) {
  return runEntryAction(completeSetup, input);
}

export async function signUpAction(input: unknown) {
  return runEntryAction(signUp, input);
}

export async function recoverAccountAction(input: unknown) {
  return runEntryAction(recoverAccount, input);
}

export async function beginSsoAction(input: unknown) {
  return runPublicAction((headers) => leaveForProvider(headers, input));
}

export async function signOutAction() {
  return runPublicAction((headers) => signOut(services(), headers));
}

export async function signOutEverywhereAction() {
  return runAction(signOutEverywhere, {});
}

export async function renameAccountAction(input: unknown) {
  return runAction(renameAccount, input);
}

export async function changePasswordAction(input: unknown) {
  return runAction(changePassword, input);
}

export async function mailEmailCodeAction() {
  return runAction(mailEmailCode, {});
}

export async function confirmEmailAction(input: unknown) {
  return runAction(confirmEmail, input);
}
