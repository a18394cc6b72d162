import type { Socket } from "node:net";
import { Client } from "undici";
import { guardedConnector } from "@/lib/net/dialler";
import { LIMITS } from "@/lib/protocol/limits";
import type { FairShare } from "../budgets/fair-share";
import { projectOverloaded } from "../model/edge-error";
import type { EdgeOptions } from "../model/options";
import { OriginSocket } from "./origin-socket";

/** One connection to an origin, which carries one request at a time. */
export class OriginConnection {
  readonly client: Client;
  socket: OriginSocket | undefined;
  /** Absent until it has carried a request. */
  idleSinceMs: number | undefined;
  private dialling: Socket | undefined;

  constructor(
    readonly projectId: string,
    /** Connections with the same target stand in for each other. */
    readonly target: string,
    origin: string,
    dial: ReturnType<typeof guardedConnector>,
    headersTimeout: number,
  ) {
    this.client = new Client(origin, {
      // undici would take the name for TLS from `Host`, which may be the visitor's.
      connect: (target, connected) =>
        dial(
          { ...target, servername: undefined },
          (...result) => {
            this.dialling = undefined;
            if (result[1]) this.socket = new OriginSocket(result[1]);
            connected(...result);
          },
          (socket) => {
            this.dialling = socket;
            if (this.client.destroyed) this.close();
          },
        ),
      headersTimeout,
      // The relay times bodies, because it knows which are event streams.
      bodyTimeout: 0,
      maxHeaderSize: LIMITS.responseHeaderBytes,
    });
  }

  close(): void {
    this.client.destroy(() => {});
    this.dialling?.destroy(new Error("No longer wanted"));
  }
}

/**
 * The edge's connections to origins. Each belongs to one project and counts against its share while in
 * use. undici's own pool cannot tell how long one has been idle, or give up one that is being dialled.
 */
export class ConnectionPool {
  private readonly dial: ReturnType<typeof guardedConnector>;
  private readonly busy = new Set<OriginConnection>();
  /** The longest idle first, in all and for each target. */
  private readonly idle = new Set<OriginConnection>();
  private readonly idleByTarget = new Map<string, OriginConnection[]>();

  constructor(
    private readonly options: Pick<EdgeOptions, "dialPolicy" | "originTimeoutMs">,
    private readonly fetches: FairShare,
  ) {
    this.dial = guardedConnector(options.dialPolicy);
  }

  /** A connection that has been idle for less than `maxIdleMs`, or else a new one. Throws if the project has had its share. */
  take(
    { projectId, origin, method }: Record<"projectId" | "origin" | "method", string>,
    maxIdleMs: number,
  ): OriginConnection {
    if (!this.fetches.take(projectId)) throw projectOverloaded("connections to origins");
    // A faulty origin may send a body after a HEAD's answer, which must never pass for another URL's.
    const target = `${projectId} ${origin} ${method === "HEAD"}`;
    const last = this.idleByTarget.get(target)?.at(-1);
    const isRecent = last && performance.now() - (last.idleSinceMs ?? 0) < maxIdleMs;
    if (isRecent) this.forget(last);
    const connection = isRecent ? last : this.open(projectId, target, origin);
    this.busy.add(connection);
    return connection;
  }

  /** Call when a response has come whole. */
  giveBack(connection: OriginConnection): void {
    if (!connection.socket?.isOpen) return this.close(connection);
    if (!this.busy.delete(connection)) return;
    this.fetches.giveBack(connection.projectId);
    connection.idleSinceMs = performance.now();
    this.idle.add(connection);
    const { target } = connection;
    const others = this.idleByTarget.get(target);
    if (others) others.push(connection);
    else this.idleByTarget.set(target, [connection]);
  }

  close(connection: OriginConnection): void {
    if (this.busy.delete(connection)) this.fetches.giveBack(connection.projectId);
    this.forget(connection);
    connection.close();
  }

  closeAll(): void {
    for (const connection of [...this.busy, ...this.idle]) this.close(connection);
  }

  private open(projectId: string, target: string, origin: string): OriginConnection {
    // Idle connections have descriptors too, and give way to those that are needed.
    for (const oldest of this.idle) {
      if (this.idle.size <= this.fetches.free) break;
      this.close(oldest);
    }
    const { originTimeoutMs } = this.options;
    const connection = new OriginConnection(projectId, target, origin, this.dial, originTimeoutMs);
    connection.client.on("disconnect", () => this.idle.has(connection) && this.close(connection));
    return connection;
  }

  private forget(connection: OriginConnection): void {
    if (!this.idle.delete(connection)) return;
    const { target } = connection;
    const others = this.idleByTarget.get(target) ?? [];
    others.splice(others.lastIndexOf(connection), 1);
    if (others.length === 0) this.idleByTarget.delete(target);
  }
}
