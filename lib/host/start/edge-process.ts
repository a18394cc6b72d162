import { type ChildProcess, fork } from "node:child_process";
import { join } from "node:path";
import type { Logger } from "pino";
import type { EdgeHub } from "@/lib/control/base/changes/edge-hub";
import type { MemberSettings } from "@/lib/edge/features/cluster/member";
import type { EdgeOptions } from "@/lib/edge/model/options";
import type { EdgeProcessMessage, HostMessage } from "@/lib/edge/server/process-messages";
import { SelvedgeError } from "@/lib/protocol/errors";
import type { NodeDescription } from "@/lib/protocol/rpc/cluster";
import type { MessageFromEdge } from "@/lib/protocol/rpc/messages";
import { packageRoot } from "../package-root";
import { HeldSockets, type InheritedListeners } from "../workers/held-sockets";

const RESTART_DELAY_MS = { first: 100, longest: 5000 };
/** How long past its grace an edge may take to exit before it is killed. */
const EXIT_WAIT_MS = 2000;

/** Left to adapt, glibc comes to keep freed bodies of up to 32 MB, in a heap for each thread. */
const ALLOCATOR_SETTINGS = {
  MALLOC_ARENA_MAX: "1",
  // Below the size of a socket's reads, so that a backlog of those goes back to the system.
  MALLOC_MMAP_THRESHOLD_: String(48 * 1024),
  // Linux allows a process 65,530 mappings, and V8 needs its own.
  MALLOC_MMAP_MAX_: "16384",
  MALLOC_TOP_PAD_: String(1024 * 1024),
  MALLOC_TRIM_THRESHOLD_: String(8 * 1024 * 1024),
};

/** V8 keeps about five times this of young objects and buffers. Its own 16 would outweigh a small cache. */
function semiSpaceMegabytes({ cacheBytes }: EdgeOptions): number {
  return Math.min(16, Math.max(4, Math.floor(cacheBytes / 2 ** 25)));
}

interface Ports {
  port: number;
  tlsPort?: number;
}

/** Runs the edge as a child process, and starts another on the same port if it dies. */
export class EdgeProcess {
  private child: ChildProcess | undefined;
  private exited: Promise<unknown> = Promise.resolve();
  private forward: ((message: MessageFromEdge) => void) | undefined;
  private restartTimer: NodeJS.Timeout | undefined;
  private readonly sockets = process.platform === "win32" ? undefined : new HeldSockets();
  private stopping = false;
  private member: MemberSettings | undefined;

  constructor(
    private options: EdgeOptions,
    private readonly log: Logger,
    private readonly inherited: InheritedListeners = {},
  ) {}

  /** Resolves once the edge is listening. A `member` of a cluster follows the log by itself, and has caught up by then. */
  async start(member?: MemberSettings): Promise<Ports> {
    this.member = member;
    await this.sockets?.open(this.options, 1, this.inherited);
    const { port, tlsPort = 0 } = await this.spawn();
    const { tls } = this.options;
    this.options = { ...this.options, port, tls: tls && { ...tls, port: tlsPort } };
    return { port, tlsPort };
  }

  /** Connects the edge to the change log. It has a snapshot on its way when this resolves. */
  async follow(hub: EdgeHub, node: Omit<NodeDescription, "regions">): Promise<void> {
    const receive = hub.connect({
      regions: this.options.regions,
      description: { ...node, regions: this.options.regions },
      send: (message) => this.send(message),
    });
    this.forward = receive;
    await receive({ type: "replay", after: null });
  }

  async stop(graceMs: number): Promise<void> {
    this.stopping = true;
    clearTimeout(this.restartTimer);
    this.sockets?.closePorts();
    this.send({ type: "stop", graceMs });
    const killer = setTimeout(() => this.child?.kill("SIGKILL"), graceMs + EXIT_WAIT_MS);
    await this.exited;
    clearTimeout(killer);
    this.sockets?.close();
  }

  private send(message: HostMessage): void {
    // What a dead edge misses, its successor gets in its snapshot.
    if (this.child?.connected) this.child.send(message, () => {});
  }

  private spawn(): Promise<Ports> {
    const { sockets } = this;
    const held = sockets ? [sockets.plain, ...sockets.peers, sockets.tls ?? []].flat() : [];
    const place = sockets && {
      listeners: { plain: 4, tls: sockets.tls && 6 },
      worker: {
        index: 0,
        count: 1,
        peerSockets: sockets.peers.map(({ path }) => path),
        peerDescriptor: 5,
      },
    };
    const child = fork(join(packageRoot, "dist/edge.js"), {
      execArgv: [`--max-semi-space-size=${semiSpaceMegabytes(this.options)}`],
      env: { ...ALLOCATOR_SETTINGS, ...process.env },
      stdio: [
        "ignore",
        this.options.accessLog === "-" ? 1 : 2,
        2,
        "ipc",
        ...held.map(({ fd }) => fd),
      ],
    });
    this.child = child;
    this.exited = new Promise((resolve) => child.once("exit", resolve).on("error", resolve));
    this.send({
      type: "start",
      options: { ...this.options, ...place },
      logLevel: this.log.level,
      member: this.member,
    });

    return new Promise((resolve, reject) => {
      this.exited.then(() => reject(new Error("The edge process ended as it was starting.")));
      child.on("message", (message: EdgeProcessMessage) => {
        if (message.type === "listening") {
          this.exited.then(() => this.restart(RESTART_DELAY_MS.first));
          resolve(message);
        } else if (message.type === "failed") {
          child.kill("SIGKILL");
          reject(new SelvedgeError((this.member && message.code) || "conflict", message.message));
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
