import { run, toStderr } from "./run.mjs";
import { whenChanged } from "./stamp.mjs";

/**
 * Installs a folder's packages if its lockfile has changed. No package here needs an install script.
 * @param {string} folder
 */
export function install(folder = ".") {
  return whenChanged(`${folder}/node_modules/.installed`, [`${folder}/package-lock.json`], () => {
    console.error("Installing packages…");
    const flags = [
      "--global=false",
      "--include=dev",
      "--ignore-scripts",
      "--no-audit",
      "--no-fund",
    ];
    run("npm", ["ci", "--prefix", folder, "--loglevel=error", ...flags], toStderr);
  });
}
