import { describeHealthCheck } from "@/lib/protocol/origins/describe-pool";
import { explainHealth, type OriginHealth } from "@/lib/protocol/origins/health";
import type { HealthCheck } from "@/lib/protocol/origins/pool";
import { plural } from "@/lib/protocol/text/counts";
import type { CommandSpec } from "../invocation";
import { CliError, invalidArguments } from "../outcome";
import { listing } from "../output";
import { openProject } from "../select-project";
import { type Deployment, describeSource } from "./deployments";
import { POOL_OPTIONS, readPoolFlags } from "./pool-flags";

interface OriginList {
  deploymentId: string;
  origins: OriginHealth[];
  healthCheck: HealthCheck | null;
}

const checkLine = (check: HealthCheck | null | undefined) =>
  `  Health check: ${check ? describeHealthCheck(check) : "none"}`;

const listCommand: CommandSpec = {
  path: "origins list",
  aliases: ["ls"],
  summary: "Show the state of each origin of production, or of a named deployment",
  operands: ["[deployment]"],
  examples: ["origins list", "origins list web-k3x9a1b2c.localhost --json"],
  async run(invocation) {
    const { api, project } = await openProject(invocation);
    const deployment = invocation.operand(0);
    const list = await api.get<OriginList>(`${project}/origins`, { deployment });
    const rows = list.origins.map((origin) => [
      origin.url + (origin.standby ? " (standby)" : ""),
      ...[origin.weight, origin.state, origin.requests, origin.failures].map(String),
      explainHealth(origin),
    ]);
    return {
      message: `${list.deploymentId} has ${plural(rows.length, "origin")}.`,
      data: { ...list },
      lines: [
        ...listing(["Origin", "Weight", "State", "Requests", "Failed", "Why"], rows),
        checkLine(list.healthCheck),
      ],
    };
  },
};

const setCommand: CommandSpec = {
  path: "origins set",
  summary: "Replace a deployment's origins or its health check, and keep its cache",
  operands: ["[deployment]"],
  options: [
    ["--origin <url>", "an origin; repeat it for each that is to serve", { repeats: true }],
    ...POOL_OPTIONS,
    ["--no-health-check", "remove the health check"],
  ],
  examples: [
    "origins set --origin http://localhost:3000 --origin http://localhost:3001 --weights 3,1",
    "origins set --health-path /health --health-interval 5s",
  ],
  async run(invocation) {
    const { origins, healthCheck } = readPoolFlags(invocation);
    const removesCheck = invocation.flag("healthCheck") === false;
    if (removesCheck && healthCheck)
      throw invalidArguments("Either give a health check or --no-health-check, not both.");
    if (!origins && !healthCheck && !removesCheck) {
      throw new CliError("missing_arguments", "Give --origin <url>, or a health check.", {
        next: [invocation.retry(["--origin <url>"], "Fill in each origin that is to serve")],
      });
    }
    const { api, project } = await openProject(invocation);
    const named = invocation.operand(0);
    // A new interval or status alone must not move the check to the default path.
    const kept =
      healthCheck && healthCheck.path === undefined
        ? (await api.get<OriginList>(`${project}/origins`, { deployment: named })).healthCheck
        : null;
    const check = healthCheck && {
      path: healthCheck.path ?? kept?.path,
      intervalSeconds: healthCheck.intervalSeconds ?? kept?.intervalSeconds,
      status: healthCheck.status ?? kept?.status,
    };
    const { deployment, warnings } = await api.patch<{
      deployment: Deployment;
      warnings: string[];
    }>(`${project}/origins`, {
      deployment: named,
      origins,
      healthCheck: removesCheck ? null : check,
    });
    return {
      message: `${deployment.id} is now served from ${describeSource(deployment)}.`,
      data: { deployment, warnings, pending: api.pending },
      lines: [checkLine(deployment.healthCheck), ...warnings.map((one) => `  Warning: ${one}`)],
      announce: warnings.length > 0,
    };
  },
};

export const originCommands = [listCommand, setCommand];
