"use server";

import { runAction } from "@/lib/control/http/run-action";
import { installIntegration } from "@/lib/control/marketplace/installations/install";
import { uninstallIntegration } from "@/lib/control/marketplace/installations/uninstall";
import { updateInstallation } from "@/lib/control/marketplace/installations/update-installation";

export async function installIntegrationAction(input: unknown) {
  return runAction(installIntegration, input);
}

export async function updateInstallationAction(input: unknown) {
  return runAction(updateInstallation, input);
}

export async function uninstallIntegrationAction(input: unknown) {
  return runAction(uninstallIntegration, input);
}
