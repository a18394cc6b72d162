import { editCommands } from "./edit-commands";
import { fileCommands } from "./file-commands";
import { versionCommands } from "./version-commands";

export const redirectCommands = [...editCommands, ...fileCommands, ...versionCommands];
