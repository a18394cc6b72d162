import { build } from "./support/build.mjs";
import { stopWithParent } from "./support/follow-parent.mjs";
import { install } from "./support/install.mjs";
import { startArguments } from "./support/start-arguments.mjs";

stopWithParent();
await install();
await build();
process.argv.splice(2, Number.POSITIVE_INFINITY, ...startArguments(process.argv.slice(2)));
await import(new URL("../bin/selvedge.js", import.meta.url).href);
