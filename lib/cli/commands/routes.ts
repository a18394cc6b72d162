import type { CommandSpec } from "../invocation";

export const routeCommands: CommandSpec[] = [];
