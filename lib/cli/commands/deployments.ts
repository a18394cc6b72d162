import { describeMembers } from "@/lib/protocol/origins/describe-pool";
import type { HealthCheck, PoolMember } from "@/lib/protocol/origins/pool";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec, Invocation } from "../invocation";
import type { Success } from "../outcome";
import { listing } from "../output";
import { openProject } from "../select-project";

export interface Deployment {
  id: string;
  url: string;
  environment: string;
  originUrl: string | null;
  /** A server of an earlier release sends neither. */
  origins?: PoolMember[];
  healthCheck?: HealthCheck | null;
  fileCount: number;
  warnings: string[];
  creatorName: string;
  createdAt: number;
}

export function describeSource({ originUrl, origins = [], fileCount }: Deployment): string {
  if (origins.length > 1) return describeMembers(origins);
  return originUrl ?? plural(fileCount, "static file");
}

async function switchProduction(
  invocation: Invocation,
  verb: "promote" | "rollback",
  reference?: string,
): Promise<Success> {
  const { api, project } = await openProject(invocation);
  const { deployment } = await api.post<{ deployment: Deployment }>(`${project}/${verb}`, {
    deployment: reference,
  });
  const warnings = verb === "promote" ? deployment.warnings : [];
  return {
    message: `Production now serves ${deployment.id} (${describeSource(deployment)}).`,
    data: { deployment, warnings, pending: api.pending },
    lines: warnings.map((warning) => `  Warning: ${warning}`),
    announce: warnings.length > 0,
  };
}

function needDeployment(invocation: Invocation): Promise<string> {
  return invocation.needOperand("<deployment>", "Which deployment? Give its id or URL.");
}

const listCommand: CommandSpec = {
  path: "list",
  aliases: ["ls"],
  summary: "List the project's deployments, newest first",
  options: [
    ["--environment <name>", "production or preview (default: both)"],
    ["--next <cursor>", "go on from an earlier page"],
  ],
  examples: ["list", "list --environment production --json"],
  async run(invocation) {
    const environment = invocation.choice("environment", ["production", "preview"]);
    const { api, project } = await openProject(invocation);
    const { deployments, next } = await api.get<{
      deployments: (Deployment & { live: boolean })[];
      next: number | null;
    }>(`${project}/deployments`, { environment, until: invocation.text("next") });
    const rows = deployments.map((deployment) => [
      deployment.url,
      deployment.environment + (deployment.live ? " (live)" : ""),
      describeSource(deployment),
      `${new Date(deployment.createdAt).toISOString()} by ${deployment.creatorName}`,
    ]);
    const older = `list --next ${next}${environment ? ` --environment ${environment}` : ""}`;
    return {
      message: `${plural(rows.length, "deployment")}.`,
      data: { deployments, pagination: { next } },
      lines: listing(["URL", "Environment", "Serves", "Created"], rows),
      next: next === null ? [] : [invocation.suggest(older, "See older ones")],
    };
  },
};

const promoteCommand: CommandSpec = {
  path: "promote",
  summary: "Make a deployment the one that visitors get",
  operands: ["[deployment]"],
  examples: ["promote web-k3x9a1b2c.localhost --yes"],
  async run(invocation) {
    const reference = await needDeployment(invocation);
    await invocation.confirm(`Visitors will get ${reference} at once.`);
    return switchProduction(invocation, "promote", reference);
  },
};

const rollbackCommand: CommandSpec = {
  path: "rollback",
  summary: "Go back to the previous production deployment, or to a named one",
  operands: ["[deployment]"],
  examples: ["rollback --yes", "rollback web-k3x9a1b2c.localhost --yes"],
  async run(invocation) {
    const reference = invocation.operand(0);
    await invocation.confirm(
      `Visitors will get ${reference ?? "the previous deployment"} at once.`,
    );
    return switchProduction(invocation, "rollback", reference);
  },
};

const removeCommand: CommandSpec = {
  path: "remove",
  aliases: ["rm"],
  summary: "Delete a deployment that is not live",
  operands: ["[deployment]"],
  examples: ["remove web-k3x9a1b2c.localhost --yes"],
  async run(invocation) {
    const reference = await needDeployment(invocation);
    await invocation.confirm(`${reference} will be deleted, and cannot be rolled back to.`);
    const { api, project } = await openProject(invocation);
    // A URL cannot be a path segment, and its host name identifies the deployment too.
    const name = reference.replace(/^https?:\/\/([^/]*).*/i, "$1");
    const path = `${project}/deployments/${encodeURIComponent(name)}`;
    const { deployment } = await api.delete<{ deployment: Deployment }>(path);
    return {
      message: `Deleted ${deployment.id} (${describeSource(deployment)}).`,
      data: { deployment, pending: api.pending },
    };
  },
};

export const deploymentCommands = [listCommand, promoteCommand, rollbackCommand, removeCommand];
