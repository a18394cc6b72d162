/** `node bench/run.mjs FILE [arguments]` builds the product and runs a benchmark, which as TypeScript Node.js 20 cannot load itself. */
import { pathToFileURL } from "node:url";
import { build as bundle } from "esbuild";
import { build } from "../scripts/support/build.mjs";
import { root } from "../scripts/support/run.mjs";

const [file] = process.argv.splice(2, 1);
// Inside the package, so that it can import `selvedge/testing`.
const outfile = `${root}.scratch/bench.mjs`;
process.chdir(root);
if (!process.env.NO_BUILD) await build();
await bundle({
  entryPoints: [`${root}bench/${file}`],
  outfile,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});
await import(pathToFileURL(outfile).href);
