import type { Invocation } from "@/lib/cli/invocation";
import type { Success } from "@/lib/cli/outcome";
import { createLogger } from "@/lib/net/logger";
import { Shutdown } from "../shutdown";

/**
 * With `--json` and no terminal, stderr goes to a collector of logs, so the notice that a server is running
 * is JSON too. It may hold the one-time link, and so no log level hides it.
 */
function announce(invocation: Invocation, name: string, result: Success): Success {
  if (!invocation.flag("json") || process.stderr.isTTY) return result;
  const { message, lines = [], next } = result;
  createLogger(name, "info").info({ next }, [message, ...lines].join("\n"));
  return { ...result, announce: false };
}

/** Resolves once the server is serving, which it does until the process gets a signal. A failed start is undone. */
export async function runServer(
  invocation: Invocation,
  name: "control" | "edge",
  start: (shutdown: Shutdown) => Promise<Success>,
): Promise<Success> {
  // Once their reader has gone, reporting that a write failed would fail in turn, without end.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  const shutdown = new Shutdown();
  const starting = start(shutdown);
  shutdown.onSignal(starting.catch(() => {}));
  try {
    return announce(invocation, name, await starting);
  } catch (error) {
    await shutdown.run();
    throw error;
  }
}
