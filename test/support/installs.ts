import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { scratchFolder } from "./scratch";

const SHARED = ["node_modules", ".next", "public", "next.config.mjs", "package.json"];

/** Copies of the built package behind a link, as an operator keeps them. `bin` is the program of whichever is installed. */
export function linkedInstalls() {
  const link = join(scratchFolder(), "current");
  /** `migration` is SQL that the new version adds, and `prelude` is code that it runs first. */
  function install({ migration = "", prelude = "" } = {}) {
    const folder = scratchFolder();
    for (const name of SHARED) symlinkSync(resolve(name), join(folder, name));
    for (const name of ["bin", "dist", "prisma/migrations"])
      cpSync(name, join(folder, name), { recursive: true });
    const program = join(folder, "dist/cli.js");
    writeFileSync(program, `${prelude};\n${readFileSync(program)}`);
    if (migration) {
      mkdirSync(join(folder, "prisma/migrations/9000_next"));
      writeFileSync(join(folder, "prisma/migrations/9000_next/migration.sql"), migration);
    }
    rmSync(link, { force: true });
    symlinkSync(folder, link);
    return folder;
  }
  install();
  return { bin: join(link, "bin/selvedge.js"), install };
}
