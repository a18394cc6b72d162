import { spawn } from "node:child_process";
import { once } from "node:events";
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { BIN, cleanEnv, runProgram } from "./instance";
import { scratchFolder } from "./scratch";

/** A real shell with `selvedge` on its PATH, and these variables. */
export function shellWith(variables = {}) {
  const folder = scratchFolder();
  symlinkSync(BIN, join(folder, "selvedge"));
  const env = cleanEnv({ PATH: `${folder}:${process.env.PATH}`, ...variables });
  return {
    folder,
    run: (line, shell = "sh") => runProgram(shell, ["-c", line], { env, cwd: folder }),

    /** Runs a line on a pseudo-terminal with stdin left open, and types each answer when its prompt appears. */
    async onTerminal(line, answers = []) {
      const sized = `stty cols 200 rows 50; ${line}`;
      const args =
        process.platform === "darwin"
          ? ["-q", "/dev/null", "sh", "-c", sized]
          : ["-qec", sized, "/dev/null"];
      const child = spawn("script", args, { env, cwd: folder });
      let screen = "";
      child.stdout.on("data", (chunk) => {
        screen += chunk;
        if (answers[0] && stripVTControlCharacters(screen).includes(answers[0][0]))
          child.stdin.write(answers.shift()[1]);
      });
      const [code] = await once(child, "close");
      return { code, screen };
    },
  };
}
