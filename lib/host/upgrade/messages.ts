/**
 * What passes between a host and the successor that it starts. They are of different releases, in either order,
 * so only add to it.
 */
import type { FromWorker, ToWorker } from "@/lib/edge/model/node-messages";
import type { Listeners } from "../systemd/socket-activation";

/** Holds a `Handover`, as JSON. */
export const HANDOVER_VARIABLE = "SELVEDGE_HANDOVER";

/** The descriptors that a successor is started with. */
export interface Handover {
  listeners: Listeners;
  lock: number;
}

/** What a successor asks for, in order. Each is granted before it asks for the next. */
export type Request =
  /** It has loaded all that it can, and the predecessor is to close the database. */
  | "database"
  /** The predecessor's workers are to give up their indexes, and go on serving. */
  | "indexes"
  /** It is serving, and the predecessor is to drain and exit. */
  | "takeover";

export type FromSuccessor =
  | { type: "request"; request: Request; version: string }
  | { type: "failed"; message: string }
  | { type: "edge"; message: ToWorker }
  | { type: "stop" };

export type FromPredecessor =
  | { type: "granted" }
  /** Its workers have exited. */
  | { type: "drained" }
  | { type: "edge"; message: FromWorker };

/** If this process is a successor, returns the function that tells its predecessor why it cannot start. */
export function failureReporter(): ((message: string) => void) | undefined {
  if (!process.env[HANDOVER_VARIABLE]) return undefined;
  const report = (message: string) => tellPredecessor({ type: "failed", message });
  process.on("uncaughtExceptionMonitor", (error) => report(String(error)));
  return report;
}

export function tellPredecessor(message: FromSuccessor): void {
  // If it has gone, `disconnect` follows.
  process.send?.(message, undefined, undefined, () => {});
}
