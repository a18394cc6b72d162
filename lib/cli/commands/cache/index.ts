import { listCommand } from "./list-command";
import { purgeCommands } from "./purge-commands";

export const cacheCommands = [...purgeCommands, listCommand];
