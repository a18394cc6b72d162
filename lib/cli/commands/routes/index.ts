import { editCommands } from "./edit-commands";
import { readCommands } from "./read-commands";
import { versionCommands } from "./version-commands";

export const routeCommands = [...readCommands, ...editCommands, ...versionCommands];
