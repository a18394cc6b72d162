/** The tests that need no build, database, Redis or browser. Arguments go to vitest. */
import { existsSync } from "node:fs";
import { generateClient } from "./support/build.mjs";
import { install } from "./support/install.mjs";
import { root, runTool } from "./support/run.mjs";

if (!existsSync(`${root}node_modules/vitest`)) await install();
await generateClient();
// The tests reach only loopback, and reading these would cost each of their processes a sixth of a second.
delete process.env.NODE_EXTRA_CA_CERTS;
// The model of the guarantee then plays a quarter of its rounds.
process.env.FAST_TESTS = "1";

const projects = ["--project=unit*", "--project=edge"];
runTool("vitest/vitest.mjs", ["run", ...projects, "--tags-filter=!full", ...process.argv.slice(2)]);
