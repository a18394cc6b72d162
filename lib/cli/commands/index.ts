import type { CommandSpec } from "../invocation";
import { accountCommands } from "./account";
import { activityCommand } from "./activity";
import { cacheCommands } from "./cache";
import { clockCommand } from "./clock";
import { completionCommand } from "./completion";
import { deployCommands } from "./deploy";
import { domainCommands } from "./domains";
import { envCommands } from "./env";
import { envPullCommand } from "./env-pull";
import { linkCommand } from "./link";
import { integrationCommands } from "./marketplace";
import { invoiceCommands } from "./marketplace/invoice-commands";
import { projectCommands } from "./project";
import { redirectCommands } from "./redirects";
import { regionCommands } from "./regions";
import { routeCommands } from "./routes";
import { runCommand } from "./run";
import { teamsCommands } from "./teams";
import { tokenCommands } from "./tokens";
import { trafficCommands } from "./traffic";

export const COMMAND_GROUPS = {
  cache: "List and purge cached content",
  routes: "Stage, test and publish routing rules",
  redirects: "Stage, import and publish bulk redirects",
  domains: "Manage a project's domains",
  env: "Manage a project's environment variables",
  integration: "Install Marketplace integrations, and develop your own",
  "integration-resource": "Manage what integrations have provisioned",
  invoices: "Read and pay invoices from integrations",
  project: "Manage projects",
  teams: "Manage teams, members and invitations",
  tokens: "Manage your API tokens",
  regions: "See and manage the edges",
  clock: "Move the test clock",
};

/** Other spellings that Vercel's CLI takes. */
export const GROUP_ALIASES = {
  domains: ["domain"],
  "integration-resource": ["ir"],
  project: ["projects"],
  teams: ["team"],
};

/** The commands that talk to a running server. */
export const CLIENT_COMMANDS: CommandSpec[] = [
  ...cacheCommands,
  ...trafficCommands,
  ...routeCommands,
  ...redirectCommands,
  ...deployCommands,
  ...domainCommands,
  ...envCommands,
  envPullCommand,
  runCommand,
  ...projectCommands,
  linkCommand,
  ...integrationCommands,
  ...invoiceCommands,
  ...teamsCommands,
  activityCommand,
  ...tokenCommands,
  ...accountCommands,
  ...regionCommands,
  clockCommand,
  completionCommand,
];
