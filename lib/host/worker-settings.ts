import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import type { Invocation } from "@/lib/cli/invocation";
import { invalidArguments } from "@/lib/cli/outcome";
import type { EdgeOptions } from "@/lib/edge/model/options";
import { parseDurationMs } from "@/lib/protocol/text/units";

const MAX_WORKERS = 64;
const LEAST_SHARE_BYTES = 1024 * 1024;
/** Without `--drain`. Nobody waits for a reload's old workers, so they get longer. */
const DRAIN_MS = { reload: 30_000, stop: 5000 };

export interface WorkerSettings {
  count: number;
  /** How long what is in progress gets to finish. */
  drainMs: { reload: number; stop: number };
}

/** Node.js 20 counts the machine's cores, whatever a container's quota is. */
function usableCores(): number {
  let quota = Number.NaN;
  try {
    const [most, period] = readFileSync("/sys/fs/cgroup/cpu.max", "utf8").split(" ");
    quota = Math.ceil(Number(most) / Number(period));
  } catch {}
  return Math.min(availableParallelism(), quota || MAX_WORKERS, MAX_WORKERS);
}

export function readWorkerSettings(
  invocation: Invocation,
  edge: Pick<EdgeOptions, "cacheBytes" | "connectionBytes">,
  platform = process.platform,
): WorkerSettings {
  const isWindows = platform === "win32";
  const count =
    invocation.parsed("workers", `auto, or a number from 1 to ${MAX_WORKERS}`, (text) => {
      if (text === "auto") return isWindows ? 1 : usableCores();
      return /^[1-9]\d*$/.test(text) && Number(text) <= MAX_WORKERS ? Number(text) : undefined;
    }) ?? 1;
  if (isWindows && count > 1)
    throw invalidArguments("--workers must be 1 on Windows, whose processes cannot share a port.");
  const sizes = { "--cache-size": edge.cacheBytes, "--connection-memory": edge.connectionBytes };
  for (const [flag, bytes = Infinity] of Object.entries(sizes))
    if (bytes < count * LEAST_SHARE_BYTES)
      throw invalidArguments(
        `${flag} must be ${count}MB or more, since ${count} workers share it.`,
      );
  const drainMs = invocation.parsed("drain", "a duration from 1s to 1d", (text) => {
    const ms = parseDurationMs(text) ?? 0;
    return ms >= 1000 && ms <= 86_400_000 ? ms : undefined;
  });
  if (invocation.flag("edge") === false && invocation.text("workers") !== undefined)
    throw invalidArguments("--no-edge runs no workers, so leave out --workers.");
  return { count, drainMs: drainMs ? { reload: drainMs, stop: drainMs } : DRAIN_MS };
}
