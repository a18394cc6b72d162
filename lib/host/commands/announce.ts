import type { Invocation } from "@/lib/cli/invocation";
import type { Success } from "@/lib/cli/outcome";
import { createLogger } from "@/lib/net/logger";

/**
 * With `--json` and no terminal, stderr goes to a collector of logs, so the notice that a server is running
 * is JSON too. It may hold the one-time link, and so no log level hides it.
 */
export function announce(invocation: Invocation, name: string, result: Success): Success {
  if (!invocation.flag("json") || process.stderr.isTTY) return result;
  const { message, lines = [], next } = result;
  createLogger(name, "info").info({ next }, [message, ...lines].join("\n"));
  return { ...result, announce: false };
}
