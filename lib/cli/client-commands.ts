import { cacheCommands } from "./commands/cache";
import { clockCommand } from "./commands/clock";
import { deployCommands } from "./commands/deploy";
import { domainCommands } from "./commands/domains";
import { envCommands } from "./commands/env";
import { projectCommands } from "./commands/project";
import { redirectCommands } from "./commands/redirects";
import { routeCommands } from "./commands/routes";
import { whoamiCommand } from "./commands/whoami";
import type { CommandSpec } from "./invocation";

export const COMMAND_GROUPS = {
  cache: "Purge cached content",
  routes: "Stage, test and publish routing rules",
  redirects: "Stage, import and publish bulk redirects",
  domains: "Manage a project's domains",
  env: "Manage a project's environment variables",
  project: "List and create projects",
  clock: "Move the test clock",
};

/** The commands that talk to a running server. */
export const CLIENT_COMMANDS: CommandSpec[] = [
  ...cacheCommands,
  ...routeCommands,
  ...redirectCommands,
  ...deployCommands,
  ...domainCommands,
  ...envCommands,
  ...projectCommands,
  whoamiCommand,
  clockCommand,
];
