import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { BIN, cleanEnv, runProgram } from "./instance";

export const NEXT = resolve("node_modules/.bin/next");
const QUIET = { NEXT_TELEMETRY_DISABLED: "1" };

/** Writes an app inside the checkout, where it finds Next.js, and builds it. */
export async function buildNextApp(name, files) {
  const folder = resolve(".scratch", name);
  rmSync(folder, { recursive: true, force: true });
  for (const [path, text] of Object.entries({ "package.json": "{}", ...files })) {
    mkdirSync(dirname(resolve(folder, path)), { recursive: true });
    writeFileSync(resolve(folder, path), text);
  }
  const { code, stdout, stderr } = await runProgram(NEXT, ["build"], {
    cwd: folder,
    env: cleanEnv(QUIET),
  });
  if (code !== 0) throw new Error(`${name} did not build:\n${stdout}${stderr}`);
  return folder;
}

/** The command that starts an app as the manual says. */
export const underSelvedge = (...command) => [process.execPath, BIN, "run", "--", ...command];

/** Runs a command that starts a Next.js server, and resolves when that is ready. */
export async function startNextApp([program, ...args], { cwd, env }) {
  const child = spawn(program, args, { cwd, env: cleanEnv({ ...QUIET, ...env }) });
  const exited = once(child, "exit");
  let output = "";
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => {
        output += text;
        if (output.includes("Ready")) resolve();
      });
    }
    exited.then(() => reject(new Error(`The app has ended:\n${output}`)));
  });
  return { output: () => output, stop: () => child.kill("SIGTERM") && exited };
}
