/** The built product, with a way to ask each of its two processes what it has used. */
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { json } from "node:stream/consumers";
import { callsTo } from "@/test/support/api-calls";
import { startInstance } from "@/test/support/instance";

export async function startProbed(args: string[]) {
  const folder = mkdtempSync(join(tmpdir(), "selvedge-bench-"));
  const instance = await startInstance(join(folder, "data"), args, {
    NODE_OPTIONS: `--expose-gc --require ${JSON.stringify(resolve("bench/probe/preload.cjs"))}`,
    PROBE_FOLDER: folder,
  });
  // It is in a process group of its own, which Ctrl-C does not reach.
  for (const signal of ["SIGINT", "SIGTERM", "uncaughtException"]) {
    process.once(signal, (cause) => {
      console.error(cause);
      stop().then(() => process.exit(1));
    });
  }

  async function ask(name: string) {
    const [response] = await once(
      get({ socketPath: join(folder, name), agent: false }),
      "response",
    );
    return json(response);
  }
  async function stop() {
    await instance.stop();
    rmSync(folder, { recursive: true, force: true });
  }
  return {
    ...instance,
    stop,
    probe: async () => ({ control: await ask("control"), edge: await ask("edge") }),
    calls: callsTo(instance.url),
  };
}
