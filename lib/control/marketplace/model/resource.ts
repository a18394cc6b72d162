import type { Transaction } from "@/lib/control/base/db/client";
import type { Prisma } from "@/lib/control/base/db/generated/client";
import { TARGETS } from "@/lib/control/cdn/variables/targets";
import type { JsonObject, Notification, Plan, Status } from "../contract/objects";
import { isSyncing } from "./config-syncing";
import { toProduct } from "./integration";

export const WITH_DETAILS = {
  product: true,
  installation: { include: { integration: true } },
  connections: { include: { project: { select: { name: true } } }, orderBy: { createdAt: "asc" } },
} as const;

export function toResource(row: Prisma.ResourceGetPayload<{ include: typeof WITH_DETAILS }>) {
  const { id, partnerId, installationId, name, ownership } = row;
  const { integration, billingPlan: sharedPlan } = row.installation;
  const ownPlan = row.billingPlan as Plan | null;
  return {
    id,
    partnerId,
    installationId,
    name,
    ownership,
    status: row.status as Status,
    integration: {
      id: integration.id,
      slug: integration.slug,
      name: integration.name,
      hasLogin: integration.loginUrl !== null,
    },
    product: toProduct(row.product),
    metadata: row.metadata as JsonObject,
    /** Its own, or the one that covers its whole installation. */
    billingPlan: ownPlan?.scope === "resource" ? ownPlan : ((sharedPlan as Plan | null) ?? ownPlan),
    notification: row.notification as Notification | null,
    syncConfig: isSyncing(row),
    connections: row.connections.map((connection) => ({
      id: connection.id,
      projectId: connection.projectId,
      projectName: connection.project.name,
      targets: TARGETS.filter((target) => connection.targets.includes(target)),
      prefix: connection.prefix,
    })),
    createdAt: row.createdAt.getTime(),
    updatedAt: row.updatedAt.getTime(),
  };
}
export type Resource = ReturnType<typeof toResource>;

export async function loadResource(tx: Transaction, id: string): Promise<Resource> {
  return toResource(await tx.resource.findUniqueOrThrow({ where: { id }, include: WITH_DETAILS }));
}
