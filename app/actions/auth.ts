"use server";

import { signUp } from "@/lib/control/accounts/auth/accept-invitation";
import { completeSetup } from "@/lib/control/accounts/auth/complete-setup";
import {
  changePassword,
  renameAccount,
  signOutEverywhere,
} from "@/lib/control/accounts/auth/manage-account";
import { recoverAccount } from "@/lib/control/accounts/auth/recovery";
import { signOut } from "@/lib/control/accounts/auth/sessions";
import { confirmEmail } from "@/lib/control/accounts/auth/verify-email";
import { services } from "@/lib/control/base/services";
import { runAction, runPublicAction, runSignInAction } from "@/lib/control/http/run-action";
import { leaveForProvider } from "@/lib/control/http/sso-cookies";

export async function completeSetupAction(input: unknown) {
  return runSignInAction(completeSetup, input);
}

export async function signUpAction(input: unknown) {
  return runSignInAction(signUp, input);
}

export async function recoverAccountAction(input: unknown) {
  return runSignInAction(recoverAccount, input);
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

export async function confirmEmailAction(input: unknown) {
  return runAction(confirmEmail, input);
}
