import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/**
 * Runs a command in the checkout, and ends this process too if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
export function run(command, args, options = {}) {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = process.platform === "win32" && command === "npm";
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: "inherit",
    shell,
    ...options,
  });
  if (status === 0) return;
  console.error(`Failed: ${command} ${args.join(" ")}${error ? ` (${error.message})` : ""}`);
  process.exit(status ?? 1);
}

/**
 * Runs the executable script of an installed package.
 * @param {string} script Its path below node_modules.
 * @param {string[]} args
 * @param {import("node:child_process").SpawnSyncOptions} [options]
 */
export function runTool(script, args, options = {}) {
  run(process.execPath, [`${root}node_modules/${script}`, ...args], options);
}

/** Sends a command's output to stderr, which keeps stdout for the result of `selvedge start`. */
export const toStderr = /** @type {import("node:child_process").SpawnSyncOptions} */ ({
  stdio: ["ignore", 2, 2],
});
