import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { delimiter, resolve } from "node:path";
import { errorCode, errorMessage } from "@/lib/protocol/errors";
import { CliError, invalidArguments } from "../outcome";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs a program on this terminal, finding it as an npm script would, and returns its exit code. */
export async function runChild(
  [program = "", ...args]: string[],
  cwd: string,
  env: NodeJS.ProcessEnv,
): Promise<number> {
  const PATH = [resolve(cwd, "node_modules/.bin"), env.PATH ?? []].flat().join(delimiter);
  const child = spawn(program, args, { cwd, env: { ...env, PATH }, stdio: "inherit" });
  for (const signal of SIGNALS) {
    // A terminal sends its Ctrl-C to the child too, and a second one would cut its shutdown short.
    process.on(signal, () => (signal === "SIGINT" && process.stdin.isTTY) || child.kill(signal));
  }
  try {
    const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
    return code ?? 128 + constants.signals[signal];
  } catch (error) {
    if (errorCode(error) !== "ENOENT")
      throw invalidArguments(`Cannot run ${program}: ${errorMessage(error)}`);
    throw new CliError("not_found", `There is no program "${program}" to run in ${cwd}.`);
  }
}
