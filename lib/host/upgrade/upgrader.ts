/**
 * Replaces the whole server with the installed program, as nginx does on SIGUSR2. The successor inherits every
 * listening socket, and this host's workers serve until the successor's do. Only the control plane pauses.
 */
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { findPending, readApplied } from "@/lib/control/base/db/migrate";
import type { OpenDatabase } from "@/lib/control/base/db/open-database";
import type { FromWorker, ToWorker } from "@/lib/edge/model/node-messages";
import { errorMessage, SelvedgeError } from "@/lib/protocol/errors";
import { version } from "@/package.json";
import type { FolderLock } from "../data/data-folder";
import { requireUsableFolder } from "../data/data-version";
import type { Storage } from "../data/storage";
import type { ControlServer } from "../http/control-server";
import type { Gate } from "../http/gate";
import type { Settings } from "../settings";
import { notifyReady } from "../systemd/notify";
import type { Upstream } from "../workers/worker-group";
import type { Workers } from "../workers/workers";
import type { Predecessor } from "./predecessor";
import { type CommandLine, requireLoadable, Successor } from "./successor";

/** How long calls are held at a time, for those in progress to end. */
const HOLD_MS = 1000;

export const CLUSTER_UPGRADE = "A cluster is upgraded by restarting its nodes one at a time.";

export interface Upgraded {
  from: string;
  to: string;
  pid: number;
  oldPid: number;
  /** How long the dashboard, the API and apps' calls waited. */
  pausedMs: number;
}

interface Parts {
  settings: Settings;
  /** Absent if the server cannot be started again, as when its data is thrown away. */
  commandLine?: CommandLine;
  storage: Storage;
  database: OpenDatabase;
  lock: FolderLock;
  control: ControlServer;
  workers?: Workers;
  gate: Gate;
  predecessor?: Predecessor;
  log: Logger;
}

function obstacle({ cluster }: Settings): string | undefined {
  if (cluster) return CLUSTER_UPGRADE;
  if (process.platform === "win32") return "Windows cannot hand over a listening socket.";
  if (process.pid === 1)
    return "A container ends with its first process, so replace the container.";
  return undefined;
}

export class Upgrader {
  private running: { done: Promise<unknown>; cancel: AbortController } | undefined;
  private isOver = false;
  /** The successor, for as long as it has the database. */
  private owner: Successor | undefined;
  private hasDatabase = true;

  constructor(private readonly parts: Parts) {}

  async upgrade(timeoutMs: number): Promise<Upgraded> {
    const { settings, commandLine } = this.parts;
    const why = obstacle(settings);
    if (why || !commandLine)
      throw new SelvedgeError("bad_request", why ?? "This server is temporary. Restart it.");
    if (this.running) throw new SelvedgeError("conflict", "An upgrade is already under way.");
    if (this.isOver) throw new SelvedgeError("conflict", "The server is stopping.");
    const cancel = new AbortController();
    const late = new Error(`It was not ready within the --timeout of ${timeoutMs / 1000} s.`);
    const timer = setTimeout(() => cancel.abort(late), timeoutMs);
    const done = this.handOver(commandLine, cancel.signal).finally(() => {
      clearTimeout(timer);
      this.running = undefined;
    });
    this.running = { done, cancel };
    return done;
  }

  /** Call as the server stops. An upgrade that is under way is given up. */
  async stop(): Promise<void> {
    this.isOver = true;
    this.running?.cancel.abort(new Error("The server was told to stop."));
    await this.running?.done.catch(() => {});
  }

  /** Sends the workers' messages to whichever host has the database. Only calls wait, since the rest are repeated. */
  switchboard(hub: Upstream): Upstream {
    const refuse = (id: number, reply: (message: ToWorker) => void) => (error: SelvedgeError) =>
      reply({ type: "reply", id, error: { code: error.code, message: error.message } });
    const route = (message: FromWorker, reply: (message: ToWorker) => void) =>
      this.hasDatabase ? hub.receive(message, reply) : this.owner?.send({ type: "edge", message });
    return {
      greet: (send) => route({ type: "replay", after: null }, send),
      receive: (message, reply) => {
        if (message.type !== "call") return route(message, reply);
        this.parts.gate
          .run(async () => hub.receive(message, reply))
          .catch((error) =>
            this.owner ? route(message, reply) : refuse(message.id, reply)(error),
          );
      },
    };
  }

  private async handOver(commandLine: CommandLine, signal: AbortSignal): Promise<Upgraded> {
    const { control, workers, lock, log } = this.parts;
    let successor: Successor | undefined;
    let pausedAt = 0;
    try {
      await requireLoadable(commandLine, signal);
      const listeners = { ...workers?.listeners, control: control.listener };
      const next = new Successor(commandLine, { listeners, lock: lock.descriptor }, signal);
      successor = next;
      next.onEdgeMessage = (message) => workers?.group.receive(message);
      await next.grant("database", async () => {
        pausedAt = await this.pause(signal);
        await this.closeDatabase();
        this.owner = next;
      });
      await next.grant("indexes", async () => workers?.release());
      await next.grant("takeover", async () => {
        await notifyReady(next.pid);
        workers?.giveSockets(next.pid);
      });
    } catch (error) {
      successor?.kill(errorMessage(error));
      await successor?.exited;
      // Under systemd the successor may have been named as the main process.
      await notifyReady().catch(() => {});
      const message = `The new version did not start. ${errorMessage(error)} ${await this.takeBack()}`;
      log.error(message);
      throw new SelvedgeError("unavailable", message);
    }
    const { pid, version: to } = successor;
    log.warn({ successor: pid, version: to }, "Upgraded. This process ends once it has drained");
    void this.retire(successor);
    const pausedMs = Math.round(performance.now() - pausedAt);
    return { from: version, to, pid, oldPid: process.pid, pausedMs };
  }

  /**
   * Holds new work until none is in progress, and returns when the hold began. A slow call must not keep the others
   * waiting, and may itself be waiting for a provider's call, so the gate opens between tries.
   */
  private async pause(signal: AbortSignal): Promise<number> {
    const { gate, control, settings } = this.parts;
    const deadline = performance.now() + settings.workers.drainMs.reload;
    for (; ; await sleep(HOLD_MS)) {
      signal.throwIfAborted();
      const heldAt = performance.now();
      gate.hold();
      if (!this.hasDatabase || (await gate.quiet(HOLD_MS))) return heldAt;
      if (performance.now() >= deadline) {
        control.cutCalls();
        return heldAt;
      }
      gate.release();
    }
  }

  private async closeDatabase(): Promise<void> {
    this.hasDatabase = false;
    await this.parts.database.close();
  }

  /** Goes on as before if the data is still this version's, and says how things stand. */
  private async takeBack(): Promise<string> {
    const { database, storage, gate, workers } = this.parts;
    this.owner = undefined;
    try {
      if (!this.hasDatabase) {
        requireUsableFolder(storage);
        database.reopen();
        const applied = await database.transact(readApplied).catch((error: unknown) => {
          // PostgreSQL may be what is down, and the edges must hear from it when it is back.
          if (storage.databaseUrl) return [];
          throw error;
        });
        findPending(applied, storage.migrations);
      }
    } catch (error) {
      await this.closeDatabase().catch(() => {});
      const message =
        "Sites are still served, but the dashboard and the API are down, since the running version can no longer use the database. Install a version that starts, and run `selvedge upgrade` again.";
      this.parts.log.error({ cause: errorMessage(error) }, "Cannot take the database back");
      gate.release(new SelvedgeError("unavailable", message));
      return message;
    }
    this.hasDatabase = true;
    gate.release();
    workers?.reclaim();
    return `Selvedge ${version} is still running.`;
  }

  private async retire(successor: Successor): Promise<void> {
    const { control, workers, lock, gate, predecessor, settings } = this.parts;
    this.isOver = true;
    // With no log to follow, its workers must not answer. They exit with this process.
    void successor.exited.then(() => process.exit(1));
    lock.handOver();
    const calls = control.handOver(settings.workers.drainMs.reload);
    gate.release(new SelvedgeError("conflict", "The server has just been upgraded. Try again."));
    await Promise.all([workers?.retireAll(), predecessor?.drained]);
    successor.send({ type: "drained" });
    await Promise.all([calls, predecessor?.gone]);
    process.emit("SIGTERM");
  }
}
