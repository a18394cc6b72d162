import { CLIENT_COMMANDS, COMMAND_GROUPS, GROUP_ALIASES } from "@/lib/cli/commands/index";
import type { Program } from "@/lib/cli/run-cli";
import { version } from "@/package.json";
import {
  backupCommand,
  edgeCommand,
  recoverCommand,
  restoreCommand,
  startCommand,
} from "./server-commands";

/** Every command of `selvedge`. Those of the server import its code only when they run. */
export const program: Program = {
  version,
  groups: COMMAND_GROUPS,
  groupAliases: GROUP_ALIASES,
  commands: [
    startCommand,
    edgeCommand,
    recoverCommand,
    backupCommand,
    restoreCommand,
    ...CLIENT_COMMANDS,
  ],
  examples: ["start --origin http://localhost:3000", "login", "cache invalidate --tag home"],
};
