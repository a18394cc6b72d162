/** `npm run fixture -- NAME` records what this version stores, in `test/fixtures/NAME`. */
import { pathToFileURL } from "node:url";
import * as esbuild from "esbuild";
import { build, bundle } from "./support/build.mjs";
import { root } from "./support/run.mjs";

process.chdir(root);
if (!process.env.NO_BUILD) await build();
await esbuild.build({
  ...bundle,
  entryPoints: { fixture: "test/fixtures/make.ts" },
  outdir: ".scratch",
  splitting: false,
});
await import(pathToFileURL(`${root}.scratch/fixture.js`).href);
