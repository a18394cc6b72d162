import type { CommandSpec } from "../invocation";
import { accountCommands } from "./account";
import { activityCommand } from "./activity";
import { cacheHistoryCommand } from "./cache/history-command";
import { cacheListCommand } from "./cache/list-command";
import { purgeCommands } from "./cache/purge-commands";
import { cacheWarmCommand } from "./cache/warm-command";
import { certCommands } from "./certs";
import { clockCommand } from "./clock";
import { completionCommand } from "./completion";
import { deployCommands } from "./deploy";
import { domainCommands } from "./domains";
import { envCommands } from "./env";
import { addressCommands } from "./firewall/address-commands";
import { firewallRuleCommands } from "./firewall/rule-commands";
import { firewallVersionCommands } from "./firewall/version-commands";
import { addCommands } from "./marketplace/add-commands";
import { browseCommands } from "./marketplace/browse-commands";
import { checkCommand } from "./marketplace/check-command";
import { creditCommands } from "./marketplace/credit-commands";
import { installationCommands } from "./marketplace/installation-commands";
import { invoiceCommands } from "./marketplace/invoice-commands";
import { logCommands } from "./marketplace/log-commands";
import { providerCommands } from "./marketplace/provider-commands";
import { resourceCommands } from "./marketplace/resource-commands";
import { transferCommands } from "./marketplace/transfer-commands";
import { originCommands } from "./origins";
import { projectCommands } from "./project";
import { bypassCommands } from "./protection";
import { redirectEditCommands } from "./redirects/edit-commands";
import { redirectFileCommands } from "./redirects/file-commands";
import { redirectVersionCommands } from "./redirects/version-commands";
import { regionCommands } from "./regions";
import { routeEditCommands } from "./routes/edit-commands";
import { routeReadCommands } from "./routes/read-commands";
import { routeVersionCommands } from "./routes/version-commands";
import { runCommand } from "./run";
import { memberCommands } from "./teams/member-commands";
import { teamCommands } from "./teams/team-commands";
import { tokenCommands } from "./tokens";
import { trafficCommands } from "./traffic";
import { webhookCommands } from "./webhooks";

export const COMMAND_GROUPS = {
  cache: "List, purge and warm cached content",
  routes: "Stage, test and publish routing rules",
  redirects: "Stage, import and publish bulk redirects",
  firewall: "Stage and publish firewall rules and IP blocks",
  "firewall rules": "Stage changes to the firewall's rules",
  "firewall ip-blocks": "Block addresses and ranges",
  "firewall system-bypass": "Exempt addresses from rate limits",
  origins: "See and change where a deployment is served from",
  domains: "Manage a project's domains",
  certs: "Manage the team's TLS certificates",
  env: "Manage a project's environment variables",
  bypass: "Manage the secrets with which scripts pass protection",
  integration: "Install Marketplace integrations, and develop your own",
  "integration-resource": "Manage what integrations have provisioned",
  invoices: "Read and pay invoices from integrations",
  project: "Manage projects",
  teams: "Manage teams, members and invitations",
  webhooks: "Send the team's events to a URL, and its alerts by mail",
  tokens: "Manage your API tokens",
  regions: "See and manage the edges",
  clock: "Move the test clock",
};

/** Other spellings that Vercel's CLI takes. */
export const GROUP_ALIASES = {
  certs: ["cert"],
  domains: ["domain"],
  "integration-resource": ["ir"],
  project: ["projects"],
  teams: ["team"],
  webhooks: ["webhook"],
};

/** The commands that talk to a running server, in the order of the help. */
export const CLIENT_COMMANDS: CommandSpec[] = [
  ...purgeCommands,
  cacheHistoryCommand,
  cacheWarmCommand,
  cacheListCommand,
  ...trafficCommands,
  ...routeReadCommands,
  ...routeEditCommands,
  ...routeVersionCommands,
  ...redirectEditCommands,
  ...redirectFileCommands,
  ...redirectVersionCommands,
  ...firewallVersionCommands,
  ...firewallRuleCommands,
  ...addressCommands,
  ...deployCommands,
  ...originCommands,
  ...domainCommands,
  ...certCommands,
  ...envCommands,
  runCommand,
  ...projectCommands,
  ...bypassCommands,
  ...browseCommands,
  ...addCommands,
  ...installationCommands,
  ...resourceCommands,
  ...creditCommands,
  ...transferCommands,
  ...providerCommands,
  checkCommand,
  ...logCommands,
  ...invoiceCommands,
  ...teamCommands,
  ...memberCommands,
  activityCommand,
  ...webhookCommands,
  ...tokenCommands,
  ...accountCommands,
  ...regionCommands,
  clockCommand,
  completionCommand,
];
