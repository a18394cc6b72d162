import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { constants } from "node:os";
import { delimiter, resolve } from "node:path";
import { APP_VARIABLES, withPreload } from "@/lib/protocol/api/apps";
import { errorCode, errorMessage } from "@/lib/protocol/errors";
import { plainText } from "@/lib/protocol/text/plain-text";
import { serverOrigin } from "../api-client";
import { APP_OPTIONS, envFile, fetchEnvironment } from "../app/fetch-environment";
import type { CommandSpec, Invocation } from "../invocation";
import { CliError, invalidArguments } from "../outcome";

const CAN_DO_WITHOUT_API = ["unreachable", "timeout", "missing_token"];

/** Falls back on the pulled variables, so that an app starts while Selvedge is down, or with no API token. */
async function appEnvironment(invocation: Invocation): Promise<Record<string, string>> {
  try {
    return await fetchEnvironment(invocation);
  } catch (error) {
    if (!(error instanceof CliError && CAN_DO_WITHOUT_API.includes(error.reason))) throw error;
    const pulled = await (await import("../app/env-file")).readPulled(envFile(invocation));
    if (!(process.env[APP_VARIABLES.credential] ?? pulled[APP_VARIABLES.credential])) throw error;
    if (error.reason !== "missing_token")
      process.stderr.write(
        `Warning: ${plainText(error.message)} Using the variables pulled before.\n`,
      );
    return pulled;
  }
}

/** A provider belongs to no project, and needs no API token: it signs in as its integration. */
function providerEnvironment(invocation: Invocation): NodeJS.ProcessEnv {
  if (invocation.text("environment") ?? invocation.text("region"))
    throw invalidArguments("--provider takes no --environment or --region.");
  return { ...process.env, SELVEDGE_URL: serverOrigin(invocation) };
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Runs a program on this terminal, finding it as an npm script would, and returns its exit code. */
async function runChild(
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

export const runCommand: CommandSpec = {
  path: "run",
  summary: "Run an app with the project's variables, so that its purges and tags reach the edge",
  operands: ["[command...]"],
  options: [
    ...APP_OPTIONS,
    ["--provider", "run a Marketplace provider instead, and send its calls for Vercel here"],
  ],
  examples: [
    "run -- next start",
    "run --environment preview -- node server.js",
    "run --provider -- next dev",
  ],
  async run(invocation) {
    const program = await invocation.needOperand("<command>", "Which program starts the app?");
    const command = invocation.operand(0) ? invocation.operands : program.trim().split(/\s+/);
    const isProvider = invocation.flag("provider");
    const env = isProvider
      ? providerEnvironment(invocation)
      : { ...(await appEnvironment(invocation)), ...process.env };
    const preload = createRequire(import.meta.url).resolve(
      isProvider ? "selvedge/provider" : "selvedge/register",
    );
    env.NODE_OPTIONS = withPreload(env.NODE_OPTIONS, preload);
    const exitCode = await runChild(command, invocation.path("."), env);
    return { message: `${program} has ended.`, raw: "", exitCode };
  },
};
