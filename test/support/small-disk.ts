import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmdirSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const MB = 1024 * 1024;

/** Mounts a real file system of that size for one test, and skips the test where that is not allowed. */
export function smallDisk({ skip, onTestFinished }, megabytes: number) {
  const folder = mkdtempSync(join(tmpdir(), "selvedge-disk-"));
  if (
    spawnSync("mount", ["-t", "tmpfs", "-o", `size=${megabytes}m`, "tmpfs", folder]).status !== 0
  ) {
    rmdirSync(folder);
    skip("This user may not mount a tmpfs");
  }
  onTestFinished(() => {
    execFileSync("umount", ["--lazy", folder]);
    rmdirSync(folder);
  });
  const filler = join(folder, "filler");
  const free = () => rmSync(filler, { force: true });
  return {
    folder,
    free,
    /** Takes all of the room but so many megabytes. */
    fill(leaving = 0) {
      free();
      const { bavail, bsize } = statfsSync(folder);
      writeFileSync(filler, Buffer.alloc(bavail * bsize - leaving * MB));
    },
  };
}
