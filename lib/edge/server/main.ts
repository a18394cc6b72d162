/** A worker: one process of a node's edge. The host starts it, and takes it through its steps over IPC. */

import { dirname } from "node:path";
import { setFlagsFromString } from "node:v8";
import type { Logger } from "pino";
import { createLogger, logStrayOutput } from "@/lib/net/logger";
import type { Handlers } from "@/lib/net/rpc";
import { removeOwnFolder } from "@/lib/net/workers-folder";
import { errorMessage, isSelvedgeError } from "@/lib/protocol/errors";
import { version } from "@/package.json";
import { capacityOf, descriptorLimit } from "../budgets/capacity";
import { CertificateFiles } from "../features/certificates/certificate-files";
import { GeoIp } from "../model/geoip";
import type { EdgeOptions } from "../model/options";
import { holdMemoryUnder } from "./hold-memory";
import type { HostMessage, Step, StepMessage, Steps, WorkerMessage } from "./process-messages";
import { type RunningEdge, startEdge } from "./server";

// Left alone, V8 lets the heap grow fourfold between collections, and with it the bodies of evicted entries.
setFlagsFromString("--heap-growing-percent=50");
// After a run of misses it would take what every request allocates to be long-lived, and pause to collect it.
setFlagsFromString("--no-allocation-site-pretenuring");

const hostPid = process.ppid;
let options: EdgeOptions;
let log: Logger;
let edge: RunningEdge | undefined;
let stopped: Promise<void> | undefined;
let peerSocket: string | undefined;

function send(message: WorkerMessage): void {
  // If the host has gone, `disconnect` follows.
  process.send?.(message, undefined, undefined, () => {});
}

async function exit(graceMs: number): Promise<void> {
  stopped ??= edge?.stop(graceMs);
  await stopped;
  process.exit(0);
}

const STEPS: Handlers<Steps, []> = {
  async load(request) {
    options = { ...request.options, descriptors: descriptorLimit() };
    peerSocket = options.worker?.peerSockets[0];
    log = createLogger("edge", request.logLevel);
    logStrayOutput(log);
    // A reload that fails here has not yet touched the old worker.
    new CertificateFiles(options.tls?.files ?? [], log);
    if (options.geoipFiles) (await GeoIp.open(options.geoipFiles, log)).close();
    return { version };
  },
  async start({ member }) {
    const { residentBytes } = capacityOf(options);
    holdMemoryUnder(
      () => residentBytes + (edge?.indexBytes() ?? 0),
      (part) => edge?.scaleBudgets(part),
    );
    edge = member
      ? await (await import("./start-member")).startMember(options, member, { send, log })
      : await startEdge(options, { send, log });
  },
  async accept() {
    await edge?.caughtUp();
    await edge?.accept();
  },
  release: () => edge?.release(),
  "fail-readiness": ({ mostMs }) => edge?.failReadiness(mostMs),
  drain: (terms) => edge?.drain(terms),
  // Any grace at all has it report its last traffic and save its cache.
  exit: ({ graceMs }) => exit(Math.max(1, graceMs)),
};

async function takeStep<Name extends Step>({ id, name, request }: StepMessage<Name>) {
  try {
    send({ type: "step-reply", id, reply: await STEPS[name](request) });
  } catch (error) {
    const code = isSelvedgeError(error) ? error.code : undefined;
    send({ type: "step-reply", id, error: { message: errorMessage(error), code } });
  }
}

process.on("message", (message: HostMessage) =>
  message.type === "step" ? takeStep(message) : edge?.receive(message),
);

// The host has died. An orphan would hold the port that the next start needs.
process.on("disconnect", () => {
  process.once("exit", () => {
    if (peerSocket) removeOwnFolder(dirname(peerSocket), hostPid);
  });
  return exit(0);
});

// Terminals and service managers signal the whole group. The host decides when the edge stops.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});
