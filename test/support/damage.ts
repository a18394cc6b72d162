import { mkdirSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Remembers a folder's files as they are now. The function that it returns puts them back. */
export function copyFolder(folder) {
  const files = readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]);
  return () => {
    rmSync(folder, { recursive: true });
    mkdirSync(folder);
    for (const [name, bytes] of files) writeFileSync(join(folder, name), bytes);
  };
}

/** Changes a byte of a file, cuts the file short there, or removes it. */
export function damageFile(path, how, back) {
  const bytes = readFileSync(path);
  const at = Math.max(0, bytes.length - back);
  if (how === "remove") return rmSync(path);
  if (how === "cut") return truncateSync(path, at);
  bytes[at] ^= 0x10;
  writeFileSync(path, bytes, { flag: "r+" });
}

/** Damages the ledger or one of the newest files of a disk cache. */
export function damage(folder, { file, how, back }) {
  const serial = (name) => Number(/\d+/.exec(name)?.[0] ?? Number.MAX_SAFE_INTEGER);
  const newest = readdirSync(folder)
    .sort((one, other) => serial(other) - serial(one))
    .slice(0, 7);
  if (newest.length > 0) damageFile(join(folder, newest[file % newest.length]), how, back);
}
