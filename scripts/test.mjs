/** Everything that must pass, on a machine that has nothing but Node.js. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { generateClient } from "./support/build.mjs";
import { install } from "./support/install.mjs";
import { root, run, runTool } from "./support/run.mjs";
import { ensureChromium } from "./support/system-packages.mjs";

/**
 * Starts a script, and returns the function that waits for it to succeed.
 * @param {string} script
 */
function meanwhile(script) {
  const child = spawn(process.execPath, [script], { cwd: root, stdio: "inherit" });
  const exited = once(child, "exit");
  process.once("exit", () => child.kill());
  return async () => {
    if ((await exited)[0] !== 0) throw new Error(`${script} failed.`);
  };
}

/** @param {string} name */
function step(name) {
  console.log(`\n== ${name} (at ${Math.round(process.uptime())} s)`);
}

/** @param {string} project */
function vitest(project) {
  runTool("vitest/vitest.mjs", ["run", "--project", project]);
}

if (process.argv.includes("--all")) process.env.ALL_TESTS = "1";

step("Install");
const needsInstalled = meanwhile("scripts/install-test-needs.mjs");
await install();
await generateClient();
const built = meanwhile("scripts/build.mjs");

step("Lint and migrations");
runTool("@biomejs/biome/bin/biome", ["check", "--error-on-warnings"]);
run(process.execPath, ["scripts/migration.mjs", "--check"]);
await needsInstalled();
ensureChromium();
// The tests reach only loopback, and reading these would cost each of their processes a sixth of a second.
delete process.env.NODE_EXTRA_CA_CERTS;

step("Unit, scenario, database and access tests");
vitest("!system");

step("Build and types");
await built();
runTool("typescript/bin/tsc", ["--noEmit"]);

step("System tests");
vitest("system");

step("Browser tests");
runTool("@playwright/test/cli.js", ["test"]);
step("Done");
