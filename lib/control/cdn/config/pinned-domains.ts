import type { Transaction } from "@/lib/control/base/db/client";
import type { Deployment, Domain } from "@/lib/control/base/db/generated/client";

export type PinnedDeployment = Pick<Deployment, "id" | "hostname" | "environment">;

/** Whether a domain leads to a branch or to one deployment, and so never to whatever is in production. */
export function isPinned(domain: Pick<Domain, "gitBranch" | "deploymentId">): boolean {
  return domain.gitBranch !== null || domain.deploymentId !== null;
}

/** By name, the deployment that each pinned domain leads to now. One that leads to none is left out. */
export async function readPinnedDeployments(
  tx: Transaction,
  domains: Pick<Domain, "name" | "gitBranch" | "deploymentId">[],
): Promise<Map<string, PinnedDeployment>> {
  const names = domains.filter(isPinned).map(({ name }) => name);
  if (names.length === 0) return new Map();
  const rows = await tx.$queryRaw<(PinnedDeployment & { name: string })[]>`
    SELECT pin.name, found.id, found.hostname, found.environment::text
    FROM "Domain" pin JOIN "Deployment" found ON found.id = coalesce(pin."deploymentId", (
      SELECT id FROM "Deployment"
      WHERE "projectId" = pin."projectId" AND "gitBranch" = pin."gitBranch" AND environment = 'preview'
      ORDER BY "createdAt" DESC LIMIT 1
    ))
    WHERE pin.name = ANY(${names}::text[])`;
  return new Map(rows.map(({ name, ...deployment }) => [name, deployment]));
}
