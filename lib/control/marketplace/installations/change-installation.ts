import { commitChanges } from "@/lib/control/base/changes/commit-changes";
import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import { projectChange } from "@/lib/control/cdn/config/edge-config";
import { type Installed, lockInstallation } from "./access";

/** A transaction that holds an installation's lock. */
export interface Locked {
  tx: Transaction;
  services: Services;
  installation: Installed;
  /** The projects whose variables have changed, of which the edges are told at the end. */
  changedProjects: Set<string>;
}

/** Runs `work` under the installation's lock. Never call a provider from inside it. */
export async function changeInstallation<Value>(
  services: Services,
  id: string,
  work: (locked: Locked) => Promise<Value>,
): Promise<Value> {
  const { value } = await commitChanges(services, async (tx, append) => {
    const changedProjects = new Set<string>();
    const installation = await lockInstallation(tx, id);
    const result = await work({ tx, services, installation, changedProjects });
    for (const projectId of changedProjects) await append(await projectChange(tx, projectId));
    return result;
  });
  return value;
}
