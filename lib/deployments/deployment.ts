import type { ServiceSettings } from "@/lib/core/context";
import type { Deployment as DeploymentRow } from "@/lib/db/generated/client";
import type { Environment } from "@/lib/protocol/sites";
import { siteUrl } from "./hostnames";

export interface Deployment {
  id: string;
  environment: Environment;
  hostname: string;
  /** Always leads to this deployment, live or not. */
  url: string;
  originUrl: string;
  creatorName: string;
  createdAt: number;
}

export function toDeployment(settings: ServiceSettings, row: DeploymentRow): Deployment {
  const { id, environment, hostname, originUrl, creatorName, createdAt } = row;
  const url = siteUrl(settings, hostname);
  return { id, environment, hostname, url, originUrl, creatorName, createdAt: createdAt.getTime() };
}
