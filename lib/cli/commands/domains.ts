import type { CommandSpec } from "../invocation";

export const domainCommands: CommandSpec[] = [];
