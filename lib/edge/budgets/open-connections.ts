import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Readable, Writable } from "node:stream";
import type { Logger } from "pino";
import { underlyingSocket } from "@/lib/net/node-internals";
import { LIMITS } from "@/lib/protocol/limits";
import { SLICE_BYTES, SMALL_BYTES } from "../budgets/body-memory";
import type { Capacity } from "../budgets/capacity";
import { contain } from "../model/log";
import { hasBody, type SiteRequest } from "../model/request";

const KB = 1024;
/** What each of these holds of the process's memory, garbage included, as `npm run soak` has it. */
const BYTES = { plain: 8 * KB, tls: 72 * KB, h2: 80 * KB, request: 24 * KB, fetch: 32 * KB };
/** A stream that is held up has a read's worth waiting at each step between its two sockets. */
const BACKED_UP_BYTES = 3 * SLICE_BYTES;
/** A header is held as it came, as parsed, and as it is sent on. */
const HEADER_COPIES = 4;
const MAX_HEAD_BYTES = LIMITS.urlBytes + LIMITS.requestHeaderBytes;

const WEIGH_EVERY_MS = 50;
const IDLE_MS = 1000;
/** Closing a little more than is needed spares a weighing at each new connection. */
const LOAD_AFTER_CLOSING = 0.9;
const WARN_EVERY_MS = 60_000;

/** On the socket, where a request finds it on every protocol. */
const TRACKED = Symbol("tracked");
type TrackedSocket = Socket & { [TRACKED]?: Tracked };

/** On a request's message, where whatever makes it hold more can find it. */
const IN_PROGRESS = Symbol("in progress");
type TrackedMessage = IncomingMessage & { [IN_PROGRESS]?: InProgress };

interface InProgress {
  tracked: Tracked;
  /** Absent for a hit that the fast path repeats. */
  message: IncomingMessage | undefined;
  /** Absent for a WebSocket. */
  response: Writable | undefined;
  bytes: number;
  hasFetched: boolean;
  /** Whether its body is a large one from the cache, which `BodyMemory` counts. */
  isCounted: boolean;
}

/** What a request's body may come to hold once the origin has stopped taking it. */
function uploadBytes({ httpVersionMajor, headers }: IncomingMessage): number {
  const most = BACKED_UP_BYTES + (httpVersionMajor === 2 ? LIMITS.uploadWindowBytes : 0);
  return Math.min(most, Number(headers["content-length"] ?? most));
}

function bufferedBytes({ message, response, hasFetched, isCounted }: InProgress): number {
  const fetch = hasFetched ? BYTES.fetch : 0;
  const unsent = response?.writableLength ?? message?.socket.writableLength ?? 0;
  const held = hasFetched ? BACKED_UP_BYTES : isCounted ? 0 : Math.min(unsent, SMALL_BYTES);
  const download = unsent > 0 ? held : 0;
  if (!message) return download;
  const { stream = message } = message as { stream?: Readable };
  const isUnread = message.readableLength + stream.readableLength > 0;
  return fetch + download + (isUnread ? uploadBytes(message) : 0);
}

class Tracked {
  readonly requests: InProgress[] = [];
  /** The project of its latest request that has been routed. */
  projectId = "";
  /** The part of the edge's room that it took at the last weighing. */
  load = 0;
  isOpen = true;
  activeAt = performance.now();
  /** The most requests that it has had in progress since the last weighing. */
  mostRequests = 0;
  /** The most that one of its responses has written at once. */
  pieceBytes = SLICE_BYTES;
  private read = 0;
  private written = 0;
  /** TLS keeps the room that its largest write needed, and HTTP/2 writes for all its streams at once. */
  private largestWrite = 0;
  hasNewHead = false;
  /** The fast path, if it reads the connection. */
  reader: { unparsedBytes: number | undefined } | undefined = undefined;
  /** `bytesRead` at the weighing before its latest head. What has come since may be part of the next. */
  private readBefore = 0;

  constructor(
    readonly socket: TrackedSocket,
    public protocol: "plain" | "tls" | "h2",
  ) {}

  weigh(now: number): number {
    const { socket, protocol } = this;
    const { bytesRead, bytesWritten } = socket;
    if (bytesRead !== this.read || bytesWritten !== this.written) this.activeAt = now;
    const mostAtOnce = protocol === "plain" ? 0 : Math.max(1, this.mostRequests) * this.pieceBytes;
    this.largestWrite = Math.max(
      this.largestWrite,
      Math.min(bytesWritten - this.written, mostAtOnce),
    );
    if (this.hasNewHead) this.readBefore = this.read;
    this.hasNewHead = false;
    this.read = bytesRead;
    this.written = bytesWritten;
    this.mostRequests = this.requests.length;
    let bytes = BYTES[protocol] + this.largestWrite;
    const isUpgraded = this.requests.some(({ response }) => !response);
    if (!isUpgraded)
      bytes += this.reader?.unparsedBytes ?? Math.min(bytesRead - this.readBefore, MAX_HEAD_BYTES);
    for (const request of this.requests) bytes += request.bytes + bufferedBytes(request);
    return bytes;
  }

  isIdle(now: number): boolean {
    return (
      this.requests.length === 0 &&
      this.socket.writableLength === 0 &&
      now - this.activeAt > IDLE_MS
    );
  }
}

/**
 * Keeps visitors' connections within the edge's memory and descriptors. When they take more, it closes
 * idle ones, and then those of the project that takes the most, beginning with the largest and stillest.
 */
export class OpenConnections {
  private readonly all = new Set<Tracked>();
  /** As last weighed, with what has come and gone since. The edge is full at 1. */
  private load = 0;
  private timer: NodeJS.Timeout | undefined;
  /** The projects that have lost connections in this turn of the event loop, whose memory is not free yet. */
  private readonly losing = new Set<string>();
  private warnedAt = -Infinity;

  constructor(
    private readonly capacity: Capacity,
    private readonly log: Logger,
  ) {}

  get hasRequests(): boolean {
    return [...this.all].some(({ requests }) => requests.length > 0);
  }

  /** Call with each TCP connection. */
  add(socket: TrackedSocket, protocol: "plain" | "tls"): void {
    // One whose upgrade is declined comes again, and so does one that TLS has wrapped.
    if (socket[TRACKED]) return;
    const tracked = new Tracked(socket, protocol);
    socket[TRACKED] = tracked;
    this.all.add(tracked);
    socket.setMaxListeners(socket.getMaxListeners() + 1).once("close", () => this.remove(tracked));
    this.timer ??= setInterval(() => contain(this.log, () => this.weigh()), WEIGH_EVERY_MS).unref();
    tracked.load = this.loadOf(BYTES[protocol]);
    this.grow(tracked.load);
  }

  /** Call when TLS has wrapped a connection. */
  secured(socket: TrackedSocket, isHttp2: boolean): void {
    const tracked = (underlyingSocket(socket) as TrackedSocket | undefined)?.[TRACKED];
    socket[TRACKED] = tracked;
    if (tracked && isHttp2) tracked.protocol = "h2";
  }

  /** Counts a request until the returned function is called. Returns nothing if its connection has been closed. */
  begin(message: TrackedMessage, response?: ServerResponse): (() => void) | undefined {
    const { socket, rawHeaders, url = "" } = message;
    const tracked = this.ifOpen(socket);
    if (!tracked) return undefined;
    let headBytes = url.length;
    for (const part of rawHeaders) headBytes += part.length + 16;
    const bytes = BYTES.request + HEADER_COPIES * headBytes;
    const request = { tracked, message, response, bytes, hasFetched: false, isCounted: false };
    message[IN_PROGRESS] = request;
    const release = this.hold(request);
    if (hasBody(message)) this.noteBuffered(uploadBytes(message));
    return release;
  }

  /** The same for an HTTP/2 stream that the fast path answers. */
  beginRepeat(socket: Socket, response: Writable, headBytes: number): (() => void) | undefined {
    const tracked = this.ifOpen(socket);
    if (!tracked) return undefined;
    const bytes = BYTES.request + HEADER_COPIES * headBytes;
    const message = undefined;
    return this.hold({ tracked, message, response, bytes, hasFetched: false, isCounted: false });
  }

  /** Call when the fast path has given TLS a body, which is never above `SMALL_BYTES`. */
  noteRepeat(socket: TrackedSocket, projectId: string, bytes: number): void {
    const tracked = socket[TRACKED];
    if (!tracked) return;
    tracked.projectId = projectId;
    if (bytes > tracked.pieceBytes) tracked.pieceBytes = bytes;
    if (bytes > SLICE_BYTES) this.noteBuffered();
  }

  /** Call when the fast path begins to read a connection, since it can tell how much is unparsed. */
  noteReader(socket: TrackedSocket, reader: Tracked["reader"]): void {
    const tracked = socket[TRACKED];
    if (tracked) tracked.reader = reader;
  }

  /** Counts a request's connection towards the project that it has turned out to be for. */
  noteSite({ message, askedSite }: SiteRequest<TrackedMessage>): void {
    const request = message[IN_PROGRESS];
    if (request) request.tracked.projectId = askedSite.project.id;
  }

  /** Call when a request opens a file or a connection to an origin. */
  noteFetch(message: TrackedMessage): void {
    const request = message[IN_PROGRESS];
    if (request) request.hasFetched = true;
  }

  /** Call with the length that a response states, and whether its body is a stored one. */
  noteResponse(message: TrackedMessage, bytes: number, isStored: boolean): void {
    const request = message[IN_PROGRESS];
    if (!request) return;
    if (bytes > SMALL_BYTES) request.isCounted = isStored;
    else if (bytes > request.tracked.pieceBytes) request.tracked.pieceBytes = bytes;
  }

  /** Call when a connection may have come to hold more. Thousands can, between two weighings. */
  noteBuffered(bytes = BACKED_UP_BYTES): void {
    this.grow(bytes / this.capacity.connectionBytes);
  }

  private ifOpen(socket: TrackedSocket): Tracked | undefined {
    const tracked = socket[TRACKED];
    if (!tracked?.isOpen) return undefined;
    if (this.losing.size > 0 && tracked.requests.length > 0 && this.losing.has(tracked.projectId)) {
      this.close(tracked);
      return undefined;
    }
    return tracked;
  }

  private hold(request: InProgress): () => void {
    const { tracked, bytes } = request;
    const load = bytes / this.capacity.connectionBytes;
    tracked.requests.push(request);
    tracked.mostRequests = Math.max(tracked.mostRequests, tracked.requests.length);
    tracked.hasNewHead = true;
    tracked.load += load;
    this.grow(load);
    return () => {
      const at = tracked.requests.indexOf(request);
      if (at === -1 || !tracked.isOpen) return;
      const last = tracked.requests.pop();
      if (last && last !== request) tracked.requests[at] = last;
      tracked.load -= load;
      this.load -= load;
    };
  }

  private loadOf(bytes: number): number {
    return Math.max(bytes / this.capacity.connectionBytes, 1 / this.capacity.connections);
  }

  private grow(load: number): void {
    this.load += load;
    if (this.load > 1) this.weigh();
  }

  private remove(tracked: Tracked): void {
    tracked.isOpen = false;
    if (this.all.delete(tracked)) this.load -= tracked.load;
    if (this.all.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private weigh(): void {
    const now = performance.now();
    this.load = 0;
    for (const tracked of this.all) {
      tracked.load = this.loadOf(tracked.weigh(now));
      this.load += tracked.load;
    }
    if (this.load > (1 + LOAD_AFTER_CLOSING) / 2) this.makeRoom(now);
  }

  private makeRoom(now: number): void {
    const burden = ({ load, activeAt }: Tracked) => load * (now - activeAt + WEIGH_EVERY_MS);
    const byProject = new Map<string, { load: number; connections: Tracked[] }>();
    const idle: Tracked[] = [];
    for (const tracked of [...this.all].sort((a, b) => burden(a) - burden(b))) {
      if (tracked.isIdle(now)) {
        idle.push(tracked);
        continue;
      }
      const group = byProject.get(tracked.projectId) ?? { load: 0, connections: [] };
      byProject.set(tracked.projectId, group);
      group.load += tracked.load;
      group.connections.push(tracked);
    }
    const nextBusy = () => {
      const heaviest = [...byProject.values()].reduce((a, b) => (b.load > a.load ? b : a));
      const tracked = heaviest.connections.pop();
      heaviest.load -= tracked?.load ?? Infinity;
      if (tracked) this.warn(now, tracked.projectId);
      return tracked;
    };
    while (this.load > LOAD_AFTER_CLOSING && this.all.size > 0) {
      const tracked = idle.pop() ?? nextBusy();
      if (tracked) this.close(tracked);
    }
  }

  private close(tracked: Tracked): void {
    this.remove(tracked);
    tracked.socket.destroy();
    if (tracked.requests.length < 2) return;
    // One read can bring a thousand requests, and the next connection's would at once take their place.
    if (this.losing.size === 0) setImmediate(() => this.losing.clear());
    this.losing.add(tracked.projectId);
  }

  private warn(now: number, projectId: string): void {
    if (now - this.warnedAt < WARN_EVERY_MS) return;
    this.warnedAt = now;
    const remedy =
      this.all.size > LOAD_AFTER_CLOSING * this.capacity.connections
        ? "the limit on open files (ulimit -n)"
        : "--connection-memory";
    this.log.warn(
      { projectId, connections: this.all.size },
      `The edge is full, and is closing connections that are in use. Raise ${remedy}.`,
    );
  }
}
