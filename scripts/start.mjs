import { build } from "./support/build.mjs";
import { install } from "./support/install.mjs";
import { startArguments } from "./support/start-arguments.mjs";

await install();
await build();
process.argv.splice(2, Number.POSITIVE_INFINITY, ...startArguments(process.argv.slice(2)));
await import(new URL("../bin/selvedge.js", import.meta.url).href);
