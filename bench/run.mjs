import { pathToFileURL } from "node:url";
import { build as bundle } from "esbuild";
import { build } from "../scripts/support/build.mjs";
import { root } from "../scripts/support/run.mjs";

/**
 * Builds the product and runs `bench/NAME.ts`, which Node.js 20 cannot load itself.
 * @param {string} name
 */
export async function runBenchmark(name) {
  const outfile = `${root}node_modules/.cache/bench-${name}.mjs`;
  process.chdir(root);
  await build();
  await bundle({
    entryPoints: [`${root}bench/${name}.ts`],
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
  });
  await import(pathToFileURL(outfile).href);
}
