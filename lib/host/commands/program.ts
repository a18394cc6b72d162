import { CLIENT_COMMANDS, COMMAND_GROUPS, GROUP_ALIASES } from "@/lib/cli/commands/index";
import type { Program } from "@/lib/cli/run-cli";
import { version } from "@/package.json";
import { SERVER_COMMANDS } from "./server-commands";

/** Every command of `selvedge`. */
export const program: Program = {
  version,
  groups: COMMAND_GROUPS,
  groupAliases: GROUP_ALIASES,
  commands: [...SERVER_COMMANDS, ...CLIENT_COMMANDS],
  examples: ["start --origin http://localhost:3000", "login", "cache invalidate --tag home"],
};
