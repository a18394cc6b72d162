import { editCommands } from "./edit-commands";
import { readCommands } from "./read-commands";
import { replayCommand } from "./replay-command";
import { versionCommands } from "./version-commands";

export const routeCommands = [...readCommands, replayCommand, ...editCommands, ...versionCommands];
