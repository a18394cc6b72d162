import { spawnSync } from "node:child_process";
import { once } from "node:events";
import net from "node:net";
import { join, resolve } from "node:path";
import { pipeline } from "node:stream";
import { SHORT_LIFE_FLAGS } from "@/lib/host/short-life";
import { runProgram, TOKEN } from "../support/instance";
import { scratchFolder } from "../support/scratch";

const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;
const UNSHARE = process.getuid?.() === 0 ? ["--net"] : ["--net", "--map-root-user"];
const canIsolate =
  spawnSync("unshare", [...UNSHARE, "ip", "link", "set", "lo", "up"], { env: { PATH } }).status ===
  0;

/**
 * Vercel's own CLI, in a folder and with a home of its own. Its crash reports have no off switch, so
 * where the system allows it runs in a network namespace from which only the API can be reached.
 * `typed` is its input, for a command that asks and has no `--yes`.
 */
export function vercelCli(instance, typed = "") {
  const [cwd, home] = [scratchFolder(), scratchFolder()];
  const env = {
    PATH,
    HOME: home,
    VERCEL_TELEMETRY_DISABLED: "1",
    NO_UPDATE_NOTIFIER: "1",
    VERCEL_CLI_USE_NATIVE_BINARY: "0",
    CI: "1",
    NO_COLOR: "1",
  };
  const globals = [
    "--api",
    instance.url,
    "--token",
    TOKEN,
    "--global-config",
    home,
    "--non-interactive",
  ];

  async function run(...words) {
    const args = [
      ...SHORT_LIFE_FLAGS,
      `--require=${resolve("test/clients/let-exit.cjs")}`,
      resolve("test/clients/node_modules/.bin/vercel"),
      ...words,
      ...globals,
    ];
    const options = { cwd, env, input: typed };
    if (!canIsolate) return runProgram(process.execPath, args, options);
    const socketPath = join(scratchFolder(), "api");
    const outside = net.createServer((socket) =>
      pipeline(socket, net.connect(instance.port, "127.0.0.1"), socket, () => {}),
    );
    await once(outside.listen(socketPath), "listening");
    const bridge = [
      process.execPath,
      resolve("test/clients/namespace-bridge.mjs"),
      socketPath,
      `${instance.port}`,
    ];
    return runProgram(
      "unshare",
      [...UNSHARE, ...bridge, process.execPath, ...args],
      options,
    ).finally(() => outside.close());
  }

  return {
    cwd,
    home,
    run,
    /** Runs a command that must succeed. */
    async ok(...words) {
      const result = await run(...words);
      if (result.code !== 0)
        throw new Error(`vercel ${words.join(" ")} failed:\n${result.stdout}${result.stderr}`);
      return result;
    },
  };
}
