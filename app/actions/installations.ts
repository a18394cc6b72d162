"use server";

import { runAction } from "@/lib/http/run-action";
import { installIntegration } from "@/lib/marketplace/installations/install";
import { uninstallIntegration } from "@/lib/marketplace/installations/uninstall";
import { updateInstallation } from "@/lib/marketplace/installations/update-installation";

export async function installIntegrationAction(input: unknown) {
  return runAction(installIntegration, input);
}

export async function updateInstallationAction(input: unknown) {
  return runAction(updateInstallation, input);
}

export async function uninstallIntegrationAction(input: unknown) {
  return runAction(uninstallIntegration, input);
}
