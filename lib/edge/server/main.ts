/** The edge process. The host starts it and talks to it over IPC, or in a cluster through Redis. */

import { setFlagsFromString } from "node:v8";
import { createLogger, logStrayOutput } from "@/lib/net/logger";
import { errorMessage, isSelvedgeError } from "@/lib/protocol/errors";
import { capacityOf, descriptorLimit } from "../budgets/capacity";
import { holdMemoryUnder } from "./hold-memory";
import type { EdgeProcessMessage, HostMessage } from "./process-messages";
import { type RunningEdge, startEdge } from "./server";

// Left alone, V8 lets the heap grow fourfold between collections, and with it the bodies of evicted entries.
setFlagsFromString("--heap-growing-percent=50");
// After a run of misses it would take what every request allocates to be long-lived, and pause to collect it.
setFlagsFromString("--no-allocation-site-pretenuring");

let edge: RunningEdge | undefined;

function send(message: EdgeProcessMessage): void {
  // If the host has gone, `disconnect` follows.
  process.send?.(message, undefined, undefined, () => {});
}

async function stop(graceMs: number): Promise<void> {
  await edge?.stop(graceMs);
  process.exit(0);
}

process.on("message", async (message: HostMessage) => {
  if (message.type === "stop") return stop(message.graceMs);
  if (message.type !== "start") return edge?.receive(message);
  const log = createLogger("edge", message.logLevel);
  logStrayOutput(log);
  try {
    const { member } = message;
    const options = { ...message.options, descriptors: descriptorLimit() };
    const { residentBytes } = capacityOf(options);
    holdMemoryUnder(
      () => residentBytes + (edge?.indexBytes() ?? 0),
      (part) => edge?.scaleBudgets(part),
    );
    edge = member
      ? await (await import("./start-member")).startMember(options, member, log)
      : await startEdge(options, { send, log });
    send({ type: "listening", port: edge.port, tlsPort: edge.tlsPort });
  } catch (error) {
    const code = isSelvedgeError(error) ? error.code : undefined;
    send({ type: "failed", message: errorMessage(error), code });
  }
});

// An orphan would hold the port that the next start needs.
process.on("disconnect", () => stop(0));

// Terminals and service managers signal the whole group. The host decides when the edge stops.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});
