import { existsSync } from "node:fs";
import { build } from "./support/build.mjs";
import { install } from "./support/install.mjs";
import { root } from "./support/run.mjs";

// A global install from a git URL gets here without the development packages.
if (!existsSync(`${root}node_modules/esbuild`)) await install();
await build();
