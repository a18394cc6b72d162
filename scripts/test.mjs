/** Everything that must pass, on a machine that has nothing but Node.js. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { generateClient } from "./support/build.mjs";
import { install } from "./support/install.mjs";
import { root, run, runTool } from "./support/run.mjs";

const NEEDS = "scripts/install-test-needs.mjs";

/**
 * Starts a script, and returns the function that waits for it to succeed.
 * @param {string} script
 * @param {string[]} args
 */
function meanwhile(script, ...args) {
  const child = spawn(process.execPath, [script, ...args], { cwd: root, stdio: "inherit" });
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
const serversInstalled = meanwhile(NEEDS, "servers");
const clientsInstalled = meanwhile(NEEDS, "clients");
await install();
await generateClient();
const built = meanwhile("scripts/build.mjs");

step("Lint and migrations");
runTool("@biomejs/biome/bin/biome", ["check", "--error-on-warnings"]);
run(process.execPath, ["scripts/migration.mjs", "--check"]);
await serversInstalled();
// Not before, since apt-get runs one at a time.
const browserInstalled = meanwhile(NEEDS, "browser");
// The tests reach only loopback, and reading these would cost each of their processes a sixth of a second.
delete process.env.NODE_EXTRA_CA_CERTS;

step("Unit, scenario, database and access tests");
vitest("!system");

step("Build and types");
await built();
runTool("typescript/bin/tsc", ["--noEmit"]);

step("System tests");
await clientsInstalled();
vitest("system");

step("Browser tests");
await browserInstalled();
runTool("@playwright/test/cli.js", ["test"]);
step("Done");
