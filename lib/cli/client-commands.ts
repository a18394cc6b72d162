import { cacheCommands } from "./commands/cache";
import { clockCommand } from "./commands/clock";
import { deployCommand } from "./commands/deploy";
import { projectCommands } from "./commands/project";
import { whoamiCommand } from "./commands/whoami";
import type { CommandSpec } from "./invocation";

export const COMMAND_GROUPS = {
  cache: "Purge cached content",
  project: "List and create projects",
  clock: "Move the test clock",
};

/** The commands that talk to a running server. */
export const CLIENT_COMMANDS: CommandSpec[] = [
  ...cacheCommands,
  deployCommand,
  ...projectCommands,
  whoamiCommand,
  clockCommand,
];
