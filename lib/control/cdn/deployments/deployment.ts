import { z } from "zod";
import { readFrontDoor } from "@/lib/control/base/changes/front-door";
import type { ServiceSettings } from "@/lib/control/base/context";
import type { Transaction } from "@/lib/control/base/db/client";
import type { Deployment as DeploymentRow } from "@/lib/control/base/db/generated/client";
import { requireUnchanged } from "@/lib/control/base/expected";
import { SelvedgeError } from "@/lib/protocol/errors";
import { previewHostname, storedHostname } from "@/lib/protocol/log/front-door";
import type { Environment } from "@/lib/protocol/log/sites";
import { describeHealthCheck, describeMembers } from "@/lib/protocol/origins/describe-pool";
import {
  type HealthCheck,
  membersOf,
  type Pool,
  type PoolMember,
  poolSchema,
} from "@/lib/protocol/origins/pool";
import { previewUrl } from "../config/hostnames";

export const branchInput = z
  .string({ error: "Name a branch." })
  .trim()
  .min(1, "Name a branch.")
  .max(250, "A branch's name has at most 250 characters.")
  .regex(/^[^\s\p{Cc}~^:?*[\\]*$/u, "A branch's name has no spaces, and none of ~ ^ : ? * [ \\.");

export interface Deployment {
  id: string;
  environment: Environment;
  hostname: string;
  /** Always leads to this deployment, live or not. */
  url: string;
  /** Null for a folder of static files. Of a pool, the first origin that is no standby. */
  originUrl: string | null;
  origins: PoolMember[];
  healthCheck: HealthCheck | null;
  fileCount: number;
  fileBytes: number;
  routeCount: number;
  redirectCount: number;
  /** What its `vercel.json` holds that Selvedge does not act on, and what production lost by it. */
  warnings: string[];
  gitBranch: string | null;
  /** The preview of which this is the production copy. */
  promotedFromId: string | null;
  /** Where a rollback from this deployment leads. */
  replacedId: string | null;
  creatorName: string;
  createdAt: number;
}

/** Columns that lists have no use for. */
export const BULKY_COLUMNS = {
  config: true,
  routes: true,
  images: true,
  redirectFiles: true,
} as const;

/** A deployment's origins, whether or not it has a pool. */
export function readPool({ originUrl, pool }: { originUrl?: string | null; pool?: unknown }): Pool {
  if (pool) return poolSchema.parse(pool);
  return { origins: membersOf({ originUrl: originUrl ?? null }), healthCheck: null };
}

/** A pool, for the activity log. */
export function poolDetails({ origins, healthCheck }: Pool) {
  return {
    origins: describeMembers(origins),
    healthCheck: healthCheck ? describeHealthCheck(healthCheck) : "None",
  };
}

export function toDeployment(
  settings: ServiceSettings,
  row: Omit<DeploymentRow, keyof typeof BULKY_COLUMNS>,
): Deployment {
  const { origins, healthCheck } = readPool(row);
  return {
    id: row.id,
    environment: row.environment,
    hostname: previewHostname(settings, row.hostname),
    url: previewUrl(settings, row.hostname),
    originUrl: row.originUrl,
    origins,
    healthCheck,
    fileCount: row.fileCount,
    fileBytes: Number(row.fileBytes),
    routeCount: row.routeCount,
    redirectCount: row.redirectCount,
    warnings: row.warnings,
    gitBranch: row.gitBranch,
    promotedFromId: row.promotedFromId,
    replacedId: row.replacedId,
    creatorName: row.creatorName,
    createdAt: row.createdAt.getTime(),
  };
}

/** One of a project's deployments, by its id, host name or URL. */
export async function findDeployment(
  tx: Transaction,
  projectId: string,
  reference: string,
): Promise<DeploymentRow> {
  const [named = ""] = reference
    .toLowerCase()
    .replace(/^https?:\/\//, "")
    .split(/[:/]/);
  const hostname = storedHostname(await readFrontDoor(tx), named) ?? named;
  const row = await tx.deployment.findFirst({
    where: { projectId, OR: [{ id: reference }, { hostname }] },
  });
  if (!row) throw new SelvedgeError("not_found", `The project has no deployment "${reference}".`);
  return row;
}

/** What visitors get: the production deployment's host name, and its origin if it has one. */
export interface LiveVersion {
  production: string | null;
  originUrl: string | null;
}

/** Refuses to replace a production deployment that the caller has not seen. Call it under the project's lock. */
export async function requireSeenLive(
  tx: Transaction,
  projectId: string,
  expected?: object,
): Promise<void> {
  if (!expected) return;
  const live = await tx.deployment.findFirst({
    where: { liveIn: { id: projectId } },
    select: { hostname: true, originUrl: true },
  });
  const current: LiveVersion = {
    production: live && previewHostname(await readFrontDoor(tx), live.hostname),
    originUrl: live?.originUrl ?? null,
  };
  requireUnchanged("what is in production", expected, current);
}
