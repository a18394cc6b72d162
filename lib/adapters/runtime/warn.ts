import { plainText } from "@/lib/protocol/text/plain-text";

const QUIET_MS = 60_000;
const lastWarned = new Map<string, number>();

/** Writes a warning to the app's stderr, at most once a minute for each topic. */
export function warn(topic: string, cause?: unknown): void {
  const nowMs = performance.now();
  if (nowMs - (lastWarned.get(topic) ?? -QUIET_MS) < QUIET_MS) return;
  lastWarned.set(topic, nowMs);
  const detail = cause instanceof Error ? ` ${cause.message}` : "";
  process.stderr.write(`[selvedge] ${plainText(topic + detail)}\n`);
}
