import { accountCommands } from "./commands/account";
import { activityCommand } from "./commands/activity";
import { cacheCommands } from "./commands/cache";
import { clockCommand } from "./commands/clock";
import { completionCommand } from "./commands/completion";
import { deployCommands } from "./commands/deploy";
import { domainCommands } from "./commands/domains";
import { envCommands } from "./commands/env";
import { envPullCommand } from "./commands/env-pull";
import { integrationCommands } from "./commands/integration";
import { invoiceCommands } from "./commands/invoices";
import { linkCommand } from "./commands/link";
import { projectCommands } from "./commands/project";
import { redirectCommands } from "./commands/redirects";
import { regionCommands } from "./commands/regions";
import { routeCommands } from "./commands/routes";
import { runCommand } from "./commands/run";
import { teamsCommands } from "./commands/teams";
import { tokenCommands } from "./commands/tokens";
import { trafficCommands } from "./commands/traffic";
import type { CommandSpec } from "./invocation";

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
