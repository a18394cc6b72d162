import { run, toStderr } from "./run.mjs";
import { whenChanged } from "./stamp.mjs";

/**
 * Installs a folder's packages if its lockfile has changed. No package here needs an install script.
 * @param {string} folder
 * @param {string[]} command
 */
export function install(folder = ".", command = ["ci"]) {
  return whenChanged(`${folder}/node_modules/.installed`, [`${folder}/package-lock.json`], () => {
    console.error("Installing packages…");
    const flags = [
      "--global=false",
      "--include=dev",
      "--ignore-scripts",
      "--no-audit",
      "--no-fund",
    ];
    run("npm", [...command, "--prefix", folder, "--loglevel=error", ...flags], toStderr);
  });
}
