/** Everything that must pass, on a machine that has nothing but Node.js. */
import { build } from "./support/build.mjs";
import { install } from "./support/install.mjs";
import { run, runTool } from "./support/run.mjs";
import {
  aptInstall,
  ensureChromium,
  ensurePostgres,
  ensureRedis,
  findOnPath,
} from "./support/system-packages.mjs";

/** @type {Record<string, () => void | Promise<void>>} */
const steps = {
  async Install() {
    await install();
    // The lockfile lacks some of the CLI's optional binaries for other systems, which `npm ci` refuses.
    await install("test/clients", ["install", "--no-save"]);
    ensureChromium();
    ensurePostgres();
    ensureRedis();
    // The system tests make a network namespace, find a child process, open a pseudo-terminal and make certificates.
    if (!["ip", "pgrep", "script", "openssl"].every((name) => findOnPath(name)))
      aptInstall("iproute2", "procps", "bsdutils", "openssl");
  },
  Lint: () => runTool("@biomejs/biome/bin/biome", ["check", "--error-on-warnings"]),
  Build: build,
  Types: () => runTool("typescript/bin/tsc", ["--noEmit"]),
  Migrations: () => run(process.execPath, ["scripts/migration.mjs", "--check"]),
  "Unit, scenario, database and system tests": () => runTool("vitest/vitest.mjs", ["run"]),
  "Browser tests": () => runTool("@playwright/test/cli.js", ["test"]),
};

for (const [name, step] of Object.entries(steps)) {
  console.log(`\n== ${name}`);
  await step();
}
