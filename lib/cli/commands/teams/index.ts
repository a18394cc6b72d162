import { memberCommands } from "./member-commands";
import { teamCommands } from "./team-commands";

export const teamsCommands = [...teamCommands, ...memberCommands];
