import type { Services } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Notification, Plan } from "../contract/objects";
import type { Installed } from "../model/installation";
import { jsonColumn } from "../model/json-column";
import { trackPlan, WHOLE_INSTALLATION } from "../model/plans";

interface Report {
  billingPlan?: Plan;
  notification?: Notification | null;
  status?: string;
  externalId?: string;
}

/** Records what a provider says of an installation. Hold its lock. */
export async function storeInstallation(
  tx: Transaction,
  services: Services,
  { id, integration, current }: Installed,
  { billingPlan, notification, status, externalId }: Report,
): Promise<void> {
  // Some providers report their last resource's plan here although they bill by resource.
  const plan: Plan | undefined =
    integration.installationBilling && current && billingPlan
      ? { ...billingPlan, scope: "installation" }
      : undefined;
  await tx.installation.update({
    where: { id },
    data: {
      status,
      externalId,
      billingPlan: jsonColumn(plan),
      notification: jsonColumn(notification),
    },
  });
  if (plan)
    await trackPlan(tx, services, { installationId: id, partnerId: WHOLE_INSTALLATION }, plan);
}
