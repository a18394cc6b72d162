import { addCommands } from "./add-commands";
import { browseCommands } from "./browse-commands";
import { checkCommand } from "./check-command";
import { creditCommands } from "./credit-commands";
import { installationCommands } from "./installation-commands";
import { logCommands } from "./log-commands";
import { providerCommands } from "./provider-commands";
import { resourceCommands } from "./resource-commands";
import { transferCommands } from "./transfer-commands";

export const integrationCommands = [
  ...browseCommands,
  ...addCommands,
  ...installationCommands,
  ...resourceCommands,
  ...creditCommands,
  ...transferCommands,
  ...providerCommands,
  checkCommand,
  ...logCommands,
];
