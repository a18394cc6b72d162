/** Everything that must pass, on a machine that has nothing but Node.js. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { generateClient } from "./support/build.mjs";
import { install } from "./support/install.mjs";
import { root, run, runTool } from "./support/run.mjs";
import {
  aptInstall,
  ensureChromium,
  ensurePostgres,
  ensureRedis,
  findOnPath,
} from "./support/system-packages.mjs";

/** @param {string} project */
function vitest(project) {
  runTool("vitest/vitest.mjs", ["run", "--project", project]);
}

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
  Migrations: () => run(process.execPath, ["scripts/migration.mjs", "--check"]),
  async "The build, beside the tests that need none"() {
    await generateClient();
    const build = spawn(process.execPath, ["scripts/build.mjs"], { cwd: root, stdio: "inherit" });
    const built = once(build, "exit");
    process.once("exit", () => build.kill());
    vitest("!system");
    if ((await built)[0] !== 0) throw new Error("The build failed.");
  },
  Types: () => runTool("typescript/bin/tsc", ["--noEmit"]),
  "System tests": () => vitest("system"),
  "Browser tests": () => runTool("@playwright/test/cli.js", ["test"]),
};

for (const [name, step] of Object.entries(steps)) {
  console.log(`\n== ${name} (at ${Math.round(process.uptime())} s)`);
  await step();
}
