import type { Resource } from "@/lib/control/base/db/generated/client";
import { newId } from "@/lib/control/base/ids";
import type { JsonObject, Plan, ProviderResource, Status } from "../contract/objects";
import { type Locked, storeInstallation } from "../model/installation";
import { jsonColumn } from "../model/integration";
import { trackPlan } from "../model/plans";

/** What a provider says of a resource. What it leaves out stays as it is. */
interface ResourceReport extends Partial<Omit<ProviderResource, "id" | "productId">> {
  ownership?: string;
  extras?: JsonObject;
}

export async function storeResource(
  locked: Locked,
  id: string,
  { name, status, ownership, metadata, billingPlan, ...report }: ResourceReport,
): Promise<Resource> {
  const { tx, services, installation } = locked;
  const shared =
    installation.integration.installationBilling && billingPlan?.scope === "installation";
  const resource = await tx.resource.update({
    where: { id },
    data: {
      name,
      status,
      ownership,
      metadata,
      billingPlan: jsonColumn(
        billingPlan && { ...billingPlan, scope: shared ? "installation" : "resource" },
      ),
      notification: jsonColumn(report.notification),
      protocolSettings: jsonColumn(report.protocolSettings),
      extras: jsonColumn(report.extras),
    },
  });
  if (shared) await storeInstallation(locked, { billingPlan });
  const plan = resource.billingPlan as Plan | null;
  const billed = resource.ownership !== "linked" && plan?.scope === "resource";
  await trackPlan(tx, services, resource, billed ? plan : null);
  return resource;
}

export async function upsertResource(
  locked: Locked,
  { partnerId, productId }: { partnerId: string; productId: string },
  report: ResourceReport & { name: string; status: Status },
): Promise<Resource> {
  const key = { installationId: locked.installation.id, partnerId };
  const { name, status } = report;
  const { id } = await locked.tx.resource.upsert({
    where: { installationId_partnerId: key },
    create: {
      id: newId("store"),
      ...key,
      productId,
      name,
      status,
      metadata: {},
      sealedSecrets: "",
    },
    update: { productId },
  });
  return storeResource(locked, id, report);
}
