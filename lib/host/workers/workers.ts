import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { EdgeHub } from "@/lib/control/base/changes/edge-hub";
import type { EdgeOptions } from "@/lib/edge/model/options";
import type { DrainTerms } from "@/lib/net/drain";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import type { NodeDescription } from "@/lib/protocol/rpc/cluster";
import { version } from "@/package.json";
import type { WorkerSettings } from "../worker-settings";
import type { ClusterLink, NodeSettings } from "./cluster-link";
import { findPorts, HeldSockets, type InheritedListeners, type Ports } from "./held-sockets";
import { type Upstream, WorkerGroup } from "./worker-group";
import { WorkerProcess } from "./worker-process";

const RESTART_DELAY_MS = { first: 100, longest: 5000 };
/** How long a worker has for a step, past any time that the step itself is given. */
const WAIT_MS = { start: 90_000, release: 20_000, ending: 5000 };
/** How long a connection must stay idle to be closed. A stop has someone waiting for it. */
const IDLE_MS = { reload: 2000, stop: 500 };
/** A stop fails its readiness probes for at most a third of its time, and this long, before it closes its ports. */
const NOT_READY_MS = 10_000;
/** A reload's answer waits this long for old workers, which is enough for those with only idle connections. */
const OLD_WORKERS_WAIT_MS = 3500;

export interface Reloaded {
  /** The new workers' process ids, by index. */
  workers: (number | undefined)[];
  /** How many old workers are still finishing downloads, WebSockets and the like. */
  draining: number;
}

const stopping = () => new SelvedgeError("conflict", "The server is stopping.");
const upgrading = () => new SelvedgeError("conflict", "Finish the upgrade first.");
const ignore = () => {};

/** Runs a node's edge as child processes on sockets that the host holds, and replaces them when they die or are reloaded. */
export class Workers {
  readonly group: WorkerGroup;
  /** Resolves when a stop has closed the ports. */
  readonly portsClosed: Promise<void>;
  private closePorts = ignore;
  private readonly sockets = process.platform === "win32" ? undefined : new HeldSockets();
  /** Every process that has not exited. */
  private readonly all = new Set<WorkerProcess>();
  /** By index, the worker that last accepted. */
  private readonly current: WorkerProcess[] = [];
  /** By index, the end of the work on it. Only one process may be taking an index at a time. */
  private readonly turns: Promise<unknown>[] = [];
  private first: WorkerProcess[] = [];
  private cluster: ClusterLink | undefined;
  private reloads: { last: Promise<unknown>; waiting?: Promise<Reloaded> } = {
    last: Promise.resolve(),
  };
  private isStopping = false;
  /** Whether another host's workers may have the indexes. */
  private isReleased = false;

  constructor(
    private options: EdgeOptions,
    private readonly settings: WorkerSettings,
    private readonly log: Logger,
    private readonly inherited: InheritedListeners = {},
  ) {
    this.group = new WorkerGroup(settings.count);
    this.portsClosed = new Promise((resolve) => {
      this.closePorts = resolve;
    });
  }

  /** Takes the ports, where connections then wait, and has the workers load their code. */
  async open(): Promise<Ports> {
    const { sockets, options, settings } = this;
    if (sockets) await sockets.open(options, settings.count, this.inherited);
    const { port, tlsPort } = sockets
      ? { port: sockets.plain.port, tlsPort: sockets.tls?.port }
      : await findPorts(options);
    this.options = { ...options, port, tls: options.tls && { ...options.tls, port: tlsPort ?? 0 } };
    this.first = Array.from({ length: settings.count }, (_, index) => this.spawn(index));
    await Promise.all(this.first.map((worker) => this.load(worker)));
    return { port, tlsPort };
  }

  /** Has the workers follow the hub in this process. They are serving when this resolves. */
  followHub(
    hub: EdgeHub,
    node: Omit<NodeDescription, "regions">,
    through: (hub: Upstream) => Upstream,
  ): Promise<void> {
    const { regions } = this.options;
    const receive = hub.connect({
      regions,
      description: { ...node, regions },
      send: (message) => this.group.receive(message),
    });
    return this.follow(
      through({
        greet: (send) => receive({ type: "replay", after: null }, send),
        receive: (message, reply) => message.type !== "hello" && receive(message, reply),
      }),
    );
  }

  /** The same as a node of a cluster, which `stop` then leaves. */
  async joinCluster(settings: NodeSettings): Promise<void> {
    const { ClusterLink } = await import("./cluster-link");
    this.cluster = new ClusterLink(settings, this.options, this.group, this.log);
    await this.cluster.start();
    await this.follow(this.cluster);
  }

  private async follow(upstream: Upstream): Promise<void> {
    this.group.follow(upstream);
    await Promise.all(this.first.splice(0).map((worker) => this.start(worker)));
  }

  /** Replaces the workers one at a time. Those who ask during a reload share the next, which sees the files as they are by then. */
  reload(): Promise<Reloaded> {
    const { reloads } = this;
    reloads.waiting ??= reloads.last.then(() => {
      reloads.waiting = undefined;
      return this.replaceAll();
    });
    reloads.last = reloads.waiting.catch(ignore);
    return reloads.waiting;
  }

  /** For a signal, which has nobody to answer. */
  async reloadAndLog(): Promise<void> {
    await this.reload().catch((error: unknown) => this.log.error(errorMessage(error)));
  }

  /** What the next host inherits in an upgrade. */
  get listeners(): InheritedListeners {
    const { plain, tls, peers } = this.sockets ?? {};
    return { plain, tls, peers };
  }

  /** Has every worker give up its index to the next host's, and go on serving. One that dies is no longer replaced. */
  async release(): Promise<void> {
    this.isReleased = true;
    // One that is starting would wait in vain for a snapshot, since the database has gone to the next host.
    for (const worker of this.all) if (!worker.hasServed) void worker.kill();
    await this.reloads.last;
    await Promise.all(this.current.map((_, index) => this.inTurn(index, () => this.letGo(index))));
  }

  /** Undoes `release`, once the other host has gone. */
  reclaim(): void {
    this.sockets?.giveTo(process.pid);
    if (!this.isReleased) return;
    this.isReleased = false;
    for (const index of this.current.keys()) void this.restore(index);
  }

  giveSockets(hostPid: number): void {
    this.sockets?.giveTo(hostPid);
  }

  /** Drains as a reload does, since the next host's workers accept on the same sockets. */
  async retireAll(): Promise<void> {
    this.isStopping = true;
    this.sockets?.closePorts();
    await Promise.all(this.current.map((worker) => this.retire(worker)));
    await Promise.all([...this.all].map(({ exited }) => exited));
  }

  /** Says that the edge is not ready, closes the ports, and drains. No worker exits before all have drained, since each needs the others. */
  async stop(): Promise<void> {
    this.isStopping = true;
    const { drainMs } = this.settings;
    const endsAt = performance.now() + drainMs.stop;
    const forEach = (step: (worker: WorkerProcess) => Promise<unknown>) =>
      Promise.allSettled([...this.all].map(step));
    const mostMs = Math.min(drainMs.stop / 3, NOT_READY_MS);
    await forEach((worker) => worker.take("fail-readiness", { mostMs }, mostMs + WAIT_MS.ending));
    this.sockets?.closePorts();
    this.closePorts();
    const graceMs = Math.max(0, endsAt - performance.now());
    await forEach((worker) => drain(worker, { graceMs, idleMs: IDLE_MS.stop }));
    await forEach((worker) => worker.take("exit", { graceMs: 0 }, WAIT_MS.ending));
    this.sockets?.close();
    await this.cluster?.leave();
  }

  private spawn(index: number): WorkerProcess {
    if (this.isStopping) throw stopping();
    if (this.isReleased) throw upgrading();
    const worker = new WorkerProcess(index, this.options, this.sockets);
    this.all.add(worker);
    void worker.exited.then(() => this.all.delete(worker));
    return worker;
  }

  private load(worker: WorkerProcess) {
    const { options } = worker;
    return worker.take("load", { options, logLevel: this.log.level }, WAIT_MS.start);
  }

  /** Gives a loaded worker its index, and drains the one that had it once the new one accepts. */
  private async start(worker: WorkerProcess): Promise<void> {
    const { index } = worker;
    if (this.isStopping) throw stopping();
    await worker.take("start", { member: this.cluster?.member }, WAIT_MS.start);
    if (this.isStopping) throw stopping();
    worker.join(this.group);
    await worker.take("accept", {}, WAIT_MS.start);
    worker.setServing(true);
    const old = this.current[index];
    this.current[index] = worker;
    if (old && !old.hasExited && !this.isStopping) void this.retire(old);
    void worker.exited.then((how) => {
      if (this.isStopping || this.current[index] !== worker) return;
      this.log.error({ worker: index, how }, "The edge is down; restarting it");
      void this.restore(index);
    });
  }

  private async retire(worker: WorkerProcess): Promise<void> {
    const graceMs = this.settings.drainMs.reload;
    const endsAt = performance.now() + graceMs;
    await drain(worker, { graceMs, idleMs: IDLE_MS.reload, busyMs: graceMs / 2 }).catch(ignore);
    const leftMs = Math.max(0, endsAt - performance.now());
    await worker.take("exit", { graceMs: leftMs }, leftMs + WAIT_MS.ending).catch(ignore);
  }

  private inTurn(index: number, work: () => Promise<void>): Promise<void> {
    const turn = (this.turns[index] ?? Promise.resolve()).then(work);
    this.turns[index] = turn.catch(ignore);
    return turn;
  }

  /** Keeps trying until the index has a worker that serves. */
  private async restore(index: number): Promise<void> {
    const isWanted = () => !this.isStopping && !this.isReleased && !this.current[index]?.isServing;
    const { first, longest } = RESTART_DELAY_MS;
    for (let delayMs = first; isWanted(); delayMs = Math.min(2 * delayMs, longest)) {
      await sleep(delayMs, undefined, { ref: false });
      await this.inTurn(index, async () => {
        if (!isWanted()) return;
        const worker = this.spawn(index);
        await this.load(worker);
        await this.start(worker);
      }).catch((error: unknown) => {
        const cause = errorMessage(error);
        if (isWanted()) this.log.error({ worker: index, cause }, "A worker could not start");
      });
    }
  }

  private async letGo(index: number): Promise<void> {
    const old = this.current[index];
    if (!old?.isServing) return;
    old.setServing(false);
    // One that cannot let go is killed, which frees its index too.
    await old.take("release", {}, WAIT_MS.release).catch(ignore);
  }

  private async replace(index: number): Promise<void> {
    const worker = this.spawn(index);
    const loaded = await this.load(worker);
    if (loaded.version !== version) {
      await worker.kill();
      const message = `Selvedge ${loaded.version} has been installed, and the server is ${version}. A reload replaces only the workers, so upgrade or restart the server.`;
      throw new SelvedgeError("conflict", message);
    }
    if (this.isStopping) throw stopping();
    await this.letGo(index);
    // The old worker goes on accepting for as long as it has no successor.
    await this.start(worker).catch((error: unknown) => {
      void this.restore(index);
      throw error;
    });
  }

  private async replaceAll(): Promise<Reloaded> {
    if (!this.sockets) {
      const message = "Windows cannot hand a listening socket to a new worker. Restart the server.";
      throw new SelvedgeError("bad_request", message);
    }
    const { count } = this.settings;
    for (let index = 0; index < count; index++) {
      await this.inTurn(index, () => this.replace(index)).catch((error: unknown) => {
        if (this.isStopping) throw stopping();
        if (this.isReleased) throw upgrading();
        const message = `The reload stopped at worker ${index + 1} of ${count}, and the site is still served. ${errorMessage(error)}`;
        throw new SelvedgeError("unavailable", message);
      });
    }
    const old = () => [...this.all].filter((worker) => !this.current.includes(worker));
    await Promise.race([
      Promise.all(old().map(({ exited }) => exited)),
      sleep(OLD_WORKERS_WAIT_MS, undefined, { ref: false }),
    ]);
    this.log.info({ workers: count }, "Reloaded the workers");
    return { workers: this.current.map(({ pid }) => pid), draining: old().length };
  }
}

function drain(worker: WorkerProcess, terms: DrainTerms): Promise<unknown> {
  return worker.take("drain", terms, terms.graceMs + WAIT_MS.ending);
}
