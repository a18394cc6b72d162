import type { CommandSpec } from "../invocation";

export const redirectCommands: CommandSpec[] = [];
