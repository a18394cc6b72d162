import { fileURLToPath } from "node:url";
import { build } from "./support/build.mjs";
import { stopWithParent } from "./support/follow-parent.mjs";
import { install } from "./support/install.mjs";
import { startArguments } from "./support/start-arguments.mjs";

stopWithParent();
await install();
await build();
const program = new URL("../bin/selvedge.js", import.meta.url);
// An upgrade runs this command line again.
const commandLine = [fileURLToPath(program), ...startArguments(process.argv.slice(2))];
process.argv.splice(1, Number.POSITIVE_INFINITY, ...commandLine);
await import(program.href);
