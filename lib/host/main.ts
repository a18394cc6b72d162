/** The `selvedge` executable. Server code is loaded only by `start`. */
import { CLIENT_COMMANDS, COMMAND_GROUPS } from "@/lib/cli/client-commands";
import { runCli } from "@/lib/cli/run-cli";
import { version } from "@/package.json";
import { startCommand } from "./start-command";

const program = { version, groups: COMMAND_GROUPS, commands: [startCommand, ...CLIENT_COMMANDS] };
process.exitCode = await runCli(program, process.argv.slice(2));
