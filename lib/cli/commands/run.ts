import { createRequire } from "node:module";
import { APP_VARIABLES, withPreload } from "@/lib/protocol/api/apps";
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
    const { runChild } = await import("../app/run-child");
    const exitCode = await runChild(command, invocation.path("."), env);
    return { message: `${program} has ended.`, raw: "", exitCode };
  },
};
