/** The `selvedge` executable. Server code is loaded only by `start`. */
import { CLIENT_COMMANDS, COMMAND_GROUPS } from "@/lib/cli/client-commands";
import { runCli } from "@/lib/cli/run-cli";
import { version } from "@/package.json";
import { recoverCommand } from "./recover-command";
import { startCommand } from "./start-command";

const program = {
  version,
  groups: COMMAND_GROUPS,
  commands: [startCommand, recoverCommand, ...CLIENT_COMMANDS],
  examples: ["start --origin http://localhost:3000", "login", "cache invalidate --tag home"],
};
// A reader such as `head` may leave before the end.
process.stdout.on("error", () => {});
process.exitCode = await runCli(program, process.argv.slice(2));
