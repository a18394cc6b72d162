import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./run.mjs";

const NOT_AN_INPUT = /\.test\.ts$|^lib.control.base.db.generated/;

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesBelow(path) {
  if (NOT_AN_INPUT.test(path)) return [];
  if (!statSync(join(root, path)).isDirectory()) return [path];
  return readdirSync(join(root, path))
    .sort()
    .flatMap((name) => filesBelow(join(path, name)));
}

/**
 * Does the work unless the stamp file shows that it was done for these very inputs.
 * @param {string} stamp
 * @param {string[]} inputs Files and folders, relative to the checkout.
 * @param {() => void | Promise<void>} work
 */
export async function whenChanged(stamp, inputs, work) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap(filesBelow))
    hash.update(file).update(readFileSync(join(root, file)));
  const digest = hash.digest("hex");
  const path = join(root, stamp);
  if (existsSync(path) && readFileSync(path, "utf8") === digest) return;
  rmSync(path, { force: true });
  await work();
  writeFileSync(path, digest);
}
