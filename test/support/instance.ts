import { spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { SHORT_LIFE_FLAGS } from "../../lib/host/short-life";
import { send } from "./http";

export const BIN = resolve("bin/selvedge.js");
export const TOKEN = "test_token_0123456789abcdefghij";

/** The tests' own environment, less anything that would point Selvedge or Vercel's CLI elsewhere. */
export function cleanEnv(extra = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(SELVEDGE_|VERCEL_|NODE_ENV$|CI$)/.test(name),
  );
  // Nothing can be read or saved here, so a login of whoever runs the tests plays no part.
  return { ...Object.fromEntries(inherited), XDG_CONFIG_HOME: "/dev/null", ...extra };
}

/** Runs a program to its end. `json` is its stdout, parsed on demand. */
export async function runProgram(command, args, { input = "", ...options } = {}) {
  const child = spawn(command, args, {
    env: cleanEnv(),
    stdio: [input ? "pipe" : "ignore", "pipe", "pipe"],
    ...options,
  });
  if (input) child.stdin.on("error", () => {}).end(input);
  const text = async (stream) => Buffer.concat(await stream.toArray()).toString();
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return Object.defineProperty({ code, stdout, stderr }, "json", { get: () => JSON.parse(stdout) });
}

export function selvedge(args, env = {}) {
  return runProgram(process.execPath, [BIN, ...args], { env: cleanEnv(env) });
}

/** A free port for each flag that `args` does not give, since no flag may be given twice. */
function anyPorts(args, ...flags) {
  return flags.flatMap((flag) => (args.includes(flag) ? [] : [flag, "0"]));
}

/** Runs the built `selvedge start`, in a process group of its own, until `stop` is called. `launcher` is a command that runs it. */
export function startInstance(data, args = [], env = {}, launcher = [], launch = {}) {
  const ports = anyPorts(args, "--port", "--edge-port");
  return startServer(["start", "--data", data, ...ports, ...args], env, launcher, launch);
}

/** The same for `selvedge edge`. */
export function startJoinedEdge(data, args, env = {}) {
  return startServer(["edge", "--data", data, ...anyPorts(args, "--port"), ...args], env);
}

async function startServer(args, env, launcher = [], { bin = BIN, descriptors = [] } = {}) {
  const [program, ...words] = [
    ...launcher,
    process.execPath,
    ...SHORT_LIFE_FLAGS,
    bin,
    ...args,
    "--json",
  ];
  const child = spawn(program, words, {
    env: cleanEnv({ SELVEDGE_TOKEN: TOKEN, ...env }),
    detached: true,
    stdio: ["pipe", "pipe", "pipe", ...descriptors],
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].on("data", (chunk) => {
      output[name] += chunk;
    });
  }
  const exited = once(child, "exit");
  const [line] = await Promise.race([once(createInterface(child.stdout), "line"), exited]);
  const started = JSON.parse(line);
  if (started?.status !== "ok") throw new Error(`Selvedge did not start: ${line} ${output.stderr}`);
  // A public name may be made up, and is never dialled.
  const ownUrl = started.controlUrl ?? started.url;
  const edgePort = started.edgeUrl && Number(new URL(started.edgeUrl).port);

  return {
    ...started,
    pid: child.pid,
    port: ownUrl && Number(new URL(ownUrl).port),
    edgePort,
    output,
    exited,
    closeStdout: () => child.stdout.destroy(),
    get: (path, headers = {}) => send(edgePort, path, { headers }),
    cli: (...words) => selvedge(words, { SELVEDGE_URL: ownUrl, SELVEDGE_TOKEN: TOKEN }),
    async api(method, path, body = undefined, headers = {}) {
      const response = await fetch(ownUrl + path, {
        method,
        body: typeof body === "object" ? JSON.stringify(body) : body,
        headers: { authorization: `Bearer ${TOKEN}`, ...headers },
      });
      const text = await response.text();
      return {
        status: response.status,
        headers: response.headers,
        text,
        json: text && JSON.parse(text),
      };
    },
    async edgePid() {
      const { stdout } = await runProgram("pgrep", ["-P", `${child.pid}`]);
      // No output would read as 0, and a signal to 0 goes to the test run's whole process group.
      if (!/^\d+\n$/.test(stdout)) throw new Error(`Expected one edge process, found "${stdout}".`);
      return Number(stdout);
    },
    async stop() {
      child.kill("SIGTERM");
      await exited;
    },
  };
}
