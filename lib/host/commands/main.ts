/** The `selvedge` executable. */
import { runCli } from "@/lib/cli/run-cli";
import { failureReporter } from "../upgrade/messages";
import { program } from "./program";

// A reader such as `head` may leave before the end.
process.stdout.on("error", () => {});
process.exitCode = await runCli(program, process.argv.slice(2), failureReporter());
