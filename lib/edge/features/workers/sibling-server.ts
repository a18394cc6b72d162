import { once } from "node:events";
import { createServer, type ServerHttp2Session } from "node:http2";
import { RELEASED, SESSION_OPTIONS, SESSION_WINDOW_BYTES } from "../../cache/siblings/wire";
import { logAcceptFailure } from "../../model/log";
import type { WorkerPlace } from "../../model/options";
import { answerSibling, type OwnerServices } from "./answer-sibling";

/** Answers the other workers of a node. Only they can reach its socket, so it takes their word. */
export class SiblingServer {
  private readonly server = createServer(SESSION_OPTIONS);
  private readonly sessions = new Set<ServerHttp2Session>();
  private phase: "waiting" | "listening" | "released" = "waiting";
  private streams = 0;

  constructor(
    edge: OwnerServices,
    private readonly place: WorkerPlace,
  ) {
    this.server.on("error", logAcceptFailure(edge.log));
    this.server.on("session", (session: ServerHttp2Session) => {
      this.sessions.add(session.once("close", () => this.sessions.delete(session)));
      session.setLocalWindowSize(SESSION_WINDOW_BYTES);
      if (this.phase === "released") sayReleased(session);
    });
    this.server.on("stream", (stream) => {
      this.streams++;
      stream.once("close", () => --this.streams === 0 && this.server.emit("idle"));
      void answerSibling(edge, stream);
    });
  }

  /** Call once the worker can answer. Until then, connections wait in the socket's queue. */
  listen(): void {
    if (this.phase !== "waiting") return;
    this.phase = "listening";
    const { peerDescriptor: fd, peerSockets, index } = this.place;
    this.server.listen(fd === undefined ? { path: peerSockets[index] } : { fd });
  }

  /** Leaves the socket to a successor. A question that still comes here is passed on. */
  release(): void {
    if (this.phase === "listening") this.server.close();
    if (this.phase !== "released") for (const session of this.sessions) sayReleased(session);
    this.phase = "released";
  }

  /** Other workers' visitors get `graceMs` to finish what comes from here. */
  async stop(graceMs: number): Promise<void> {
    this.release();
    if (this.streams > 0 && graceMs > 0) {
      const signal = AbortSignal.timeout(Math.ceil(graceMs));
      await once(this.server, "idle", { signal }).catch(() => {});
    }
    for (const session of this.sessions) session.destroy();
  }
}

function sayReleased(session: ServerHttp2Session): void {
  if (!session.destroyed) session.ping(RELEASED, () => {});
}
