import type { CommandSpec } from "../invocation";

export const envCommands: CommandSpec[] = [];
