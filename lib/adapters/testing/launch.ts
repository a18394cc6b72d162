import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { Selvedge, StartOptions } from "@/exports/testing.cjs";

export type Server = Pick<
  Selvedge,
  "url" | "edgeUrl" | "setupUrl" | "token" | "teamId" | "projectId" | "regions" | "output" | "stop"
>;

function flags({ origin, config, profile, demo, regions, args = [] }: StartOptions): string[] {
  const named = Object.entries({ origin, config, profile, regions: regions?.join(",") });
  const isGiven = (flag: string) => args.some((arg) => arg.split("=")[0] === flag);
  return [
    ...["start", "--json", "--throwaway", "--test-clock"],
    ...["--port", "--edge-port"].flatMap((flag) => (isGiven(flag) ? [] : [flag, "0"])),
    ...named.flatMap(([name, value]) => (value === undefined ? [] : [`--${name}`, value])),
    ...(demo ? ["--demo"] : []),
    ...args,
  ];
}

/** Leaves out the variables that would point a test at the developer's own database, or load a test runner's hooks. */
function inheritedEnvironment(): Record<string, string | undefined> {
  const isOwn = (name: string) => /^(SELVEDGE_|NODE_ENV$|NODE_OPTIONS$)/.test(name);
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOwn(name)));
}

/** Runs `selvedge start` until `stop` is called or this process ends, either of which closes its stdin. */
export async function launch(bin: string, options: StartOptions): Promise<Server> {
  const token = options.env?.SELVEDGE_TOKEN ?? randomBytes(24).toString("hex");
  const env = { ...inheritedEnvironment(), ...options.env, SELVEDGE_TOKEN: token };
  const child = spawn(process.execPath, [bin, ...flags(options)], {
    env: env as unknown as NodeJS.ProcessEnv,
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text: string) => {
      output[name] += text;
    });
  }
  const closed = once(child, "close");
  const stop = async () => {
    child.stdin.destroy();
    await closed;
  };

  const firstLine = once(createInterface(child.stdout), "line");
  const [line] = await Promise.race([firstLine, closed.then(() => ["{}"])]);
  const { status, message, url, edgeUrl, setupUrl, teamId, projectId, regions } = JSON.parse(line);
  if (status !== "ok") {
    await stop();
    throw new Error(`Selvedge did not start. ${message ?? output.stderr}`);
  }
  return { url, edgeUrl, setupUrl, token, teamId, projectId, regions, output, stop };
}
