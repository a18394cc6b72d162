import { type ChildProcess, fork } from "node:child_process";
import { join } from "node:path";
import type { EdgeOptions } from "@/lib/edge/model/options";
import type {
  HostMessage,
  Step,
  StepReply,
  Steps,
  WorkerMessage,
} from "@/lib/edge/server/process-messages";
import { PendingRequests } from "@/lib/net/rpc";
import { SelvedgeError } from "@/lib/protocol/errors";
import { packageRoot } from "../package-root";
import type { HeldSockets } from "./held-sockets";
import type { Seat, WorkerGroup } from "./worker-group";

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

/** A worker's descriptors, after its three streams and its IPC channel. */
const DESCRIPTORS = { peer: 4, plain: 5, tls: 6 };

/** V8 keeps about five times this of young objects and buffers. Its own 16 would outweigh a small cache. */
function semiSpaceMegabytes({ cacheBytes }: EdgeOptions): number {
  return Math.min(16, Math.max(4, Math.floor(cacheBytes / 2 ** 25)));
}

/** One worker's part of the node's options. The disk's budgets are divided where their folders are. */
function shareOf(node: EdgeOptions, index: number, sockets: HeldSockets | undefined): EdgeOptions {
  if (!sockets) return node;
  const count = sockets.peers.length;
  const peerSockets = sockets.peers.map(({ path }) => path);
  return {
    ...node,
    cacheBytes: Math.floor(node.cacheBytes / count),
    connectionBytes: node.connectionBytes && Math.floor(node.connectionBytes / count),
    logRate: Math.ceil(node.logRate / count),
    listeners: { plain: DESCRIPTORS.plain, tls: sockets.tls && DESCRIPTORS.tls },
    worker: { index, count, peerSockets, peerDescriptor: DESCRIPTORS.peer },
  };
}

/** One worker, as its host sees it. */
export class WorkerProcess {
  readonly options: EdgeOptions;
  /** Resolves with how it ended, in words. */
  readonly exited: Promise<string>;
  hasExited = false;
  /** Whether it holds its index and accepts. */
  isServing = false;
  hasServed = false;
  private readonly child: ChildProcess;
  private readonly steps = new PendingRequests<StepReply>();
  private seat: Seat | undefined;

  constructor(
    readonly index: number,
    node: EdgeOptions,
    sockets: HeldSockets | undefined,
  ) {
    this.options = shareOf(node, index, sockets);
    const held = [sockets?.peers[index], sockets?.plain, sockets?.tls];
    const stdout = node.accessLog === "-" ? 1 : 2;
    const child = fork(join(packageRoot, "dist/edge.js"), {
      execArgv: [`--max-semi-space-size=${semiSpaceMegabytes(this.options)}`],
      env: { ...ALLOCATOR_SETTINGS, ...process.env },
      stdio: ["ignore", stdout, 2, "ipc", ...held.flatMap((socket) => socket?.fd ?? [])],
    });
    this.child = child;
    this.exited = new Promise<string>((resolve) => {
      child.once("exit", (code, signal) => resolve(signal ?? `exit code ${code}`));
      // A signal that could not be sent is an error too, and the process then lives on.
      child.on("error", (error) => child.pid === undefined && resolve(error.message));
    }).finally(() => {
      this.hasExited = true;
      this.isServing = false;
      this.seat?.leave();
    });
    child.on("message", (message: WorkerMessage) => {
      if (message.type === "step-reply") this.steps.receive(message);
      else this.seat?.receive(message);
    });
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** From now until it exits, it gets the log, and changes wait for it. */
  join(group: WorkerGroup): void {
    if (!this.hasExited) this.seat = group.join(this.index, this.send);
  }

  setServing(isServing: boolean): void {
    this.isServing = isServing && !this.hasExited;
    this.hasServed ||= isServing;
    this.seat?.setServing(isServing);
  }

  /** Has it take a step. It is killed if that fails or takes over `waitMs`, and has exited when this rejects. */
  async take<Name extends Step>(
    name: Name,
    request: Steps[Name]["request"],
    waitMs: number,
  ): Promise<Steps[Name]["reply"]> {
    const replied = new Promise<StepReply | undefined>((resolve) =>
      this.send({ type: "step", id: this.steps.add(waitMs, resolve), name, request }),
    );
    const got = await Promise.race([replied, this.exited]);
    if (typeof got === "object" && !got.error) return got.reply as Steps[Name]["reply"];
    await this.kill();
    if (typeof got === "object" && got.error)
      throw new SelvedgeError((name !== "load" && got.error.code) || "conflict", got.error.message);
    const how = got ? `ended (${got})` : `did not answer in ${Math.round(waitMs / 1000)} s`;
    throw new SelvedgeError("unavailable", `The edge process ${how}, at its step "${name}".`);
  }

  async kill(): Promise<void> {
    this.child.kill("SIGKILL");
    await this.exited;
  }

  private readonly send = (message: HostMessage): void => {
    // What a dead worker misses, its successor gets in its snapshot.
    if (this.child.connected) this.child.send(message, () => {});
  };
}
