/** `npm run bench:redirects [-- rows]` builds the product and runs `redirects.ts`, which Node.js 20 cannot load itself. */
import { pathToFileURL } from "node:url";
import { build as bundle } from "esbuild";
import { build } from "../scripts/support/build.mjs";
import { root } from "../scripts/support/run.mjs";

const outfile = `${root}node_modules/.cache/bench-redirects.mjs`;
process.chdir(root);
await build();
await bundle({
  entryPoints: [`${root}bench/redirects.ts`],
  outfile,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});
await import(pathToFileURL(outfile).href);
