import type { Transaction } from "@/lib/control/base/db/client";
import type { Notification, Plan } from "../contract/objects";
import { type Installed, WITH_INTEGRATION } from "./installation-access";
import { toListing } from "./integration";

export const WITH_COUNTS = {
  ...WITH_INTEGRATION,
  _count: { select: { resources: true } },
} as const;

export function toInstallation(row: Installed & { _count: { resources: number } }) {
  const { id, teamId, installerId, state, status, disabled } = row;
  return {
    id,
    teamId,
    installerId,
    integration: toListing(row.integration),
    state,
    /** What the provider says of it, if anything. */
    status,
    disabled,
    /** Whether it has yet to be uninstalled, or an uninstall was cut short. */
    canUninstall: row.current === true,
    billingPlan: row.billingPlan as Plan | null,
    notification: row.notification as Notification | null,
    acceptedPolicies: row.acceptedPolicies as Record<string, string>,
    resourceCount: row._count.resources,
    waitEndsAt: row.waitEndsAt?.getTime() ?? null,
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}
export type Installation = ReturnType<typeof toInstallation>;

export async function loadInstallation(tx: Transaction, id: string): Promise<Installation> {
  return toInstallation(
    await tx.installation.findUniqueOrThrow({ where: { id }, include: WITH_COUNTS }),
  );
}
