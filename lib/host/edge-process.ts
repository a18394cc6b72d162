import { type ChildProcess, fork } from "node:child_process";
import { join } from "node:path";
import type { Logger } from "pino";
import type { EdgeHub } from "@/lib/changes/edge-hub";
import type { EdgeOptions } from "@/lib/edge/options";
import type { EdgeProcessMessage, HostMessage } from "@/lib/edge/process-messages";
import type { MessageFromEdge } from "@/lib/protocol/changes";
import { SelvedgeError } from "@/lib/protocol/errors";
import { packageRoot } from "./package-root";

const RESTART_DELAY_MS = { first: 100, longest: 5000 };
/** How long past its grace an edge may take to exit before it is killed. */
const EXIT_WAIT_MS = 2000;

/** Runs the edge as a child process, and starts another on the same port if it dies. */
export class EdgeProcess {
  private child: ChildProcess | undefined;
  private exited: Promise<unknown> = Promise.resolve();
  private forward: ((message: MessageFromEdge) => void) | undefined;
  private restartTimer: NodeJS.Timeout | undefined;
  private stopping = false;

  constructor(
    private options: EdgeOptions,
    private readonly log: Logger,
  ) {}

  /** Resolves with the port once the edge is listening. */
  async start(): Promise<number> {
    const port = await this.spawn();
    this.options = { ...this.options, port };
    return port;
  }

  /** Connects the edge to the change log. It has a snapshot on its way when this resolves. */
  async follow(hub: EdgeHub): Promise<void> {
    const receive = hub.connect({
      regions: this.options.regions,
      send: (message) => this.send(message),
    });
    this.forward = receive;
    await receive({ type: "replay", after: null });
  }

  async stop(graceMs: number): Promise<void> {
    this.stopping = true;
    clearTimeout(this.restartTimer);
    this.send({ type: "stop", graceMs });
    const killer = setTimeout(() => this.child?.kill("SIGKILL"), graceMs + EXIT_WAIT_MS);
    await this.exited;
    clearTimeout(killer);
  }

  private send(message: HostMessage): void {
    // What a dead edge misses, its successor gets in its snapshot.
    if (this.child?.connected) this.child.send(message, () => {});
  }

  private spawn(): Promise<number> {
    const child = fork(join(packageRoot, "dist/edge.js"), {
      execArgv: [],
      stdio: ["ignore", 2, 2, "ipc"],
    });
    this.child = child;
    this.exited = new Promise((resolve) => child.once("exit", resolve).on("error", resolve));
    this.send({ type: "start", options: this.options, logLevel: this.log.level });

    return new Promise((resolve, reject) => {
      this.exited.then(() => reject(new Error("The edge process ended as it was starting.")));
      child.on("message", (message: EdgeProcessMessage) => {
        if (message.type === "listening") {
          this.exited.then(() => this.restart(RESTART_DELAY_MS.first));
          resolve(message.port);
        } else if (message.type === "failed") {
          child.kill("SIGKILL");
          reject(new SelvedgeError("conflict", message.message));
        } else {
          this.forward?.(message);
        }
      });
    });
  }

  private restart(delayMs: number): void {
    if (this.stopping) return;
    this.log.error(
      { code: this.child?.exitCode, signal: this.child?.signalCode },
      "The edge is down; restarting it",
    );
    this.restartTimer = setTimeout(() => {
      this.spawn().then(
        () => this.forward?.({ type: "replay", after: null }),
        () => this.restart(Math.min(delayMs * 2, RESTART_DELAY_MS.longest)),
      );
    }, delayMs);
  }
}
