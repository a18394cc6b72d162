/**
 * Every use of a private or undocumented part of Node.js by the edge and the host. Its test says which
 * of them a new version has changed. Code that runs inside an app has `lib/adapters/next/next-internals.ts`.
 */
import type { Server, ServerResponse } from "node:http";
import type { Http2Server, Http2Session, Http2Stream, ServerHttp2Stream } from "node:http2";
import net, { Socket, type SocketConstructorOpts } from "node:net";
import type { Readable } from "node:stream";
import { getSystemErrorName } from "node:util";

/** libuv's side of a socket. */
interface Handle {
  fd?: number;
  bytesWritten: number;
  writeQueueSize: number;
  useUserBuffer?(buffer: Buffer): void;
}

/** nghttp2's side of a stream. */
interface StreamHandle {
  respond(fields: [string, number], options: number): number;
}

type PrivateSocket = Socket & {
  _handle?: Handle | null;
  _httpMessage?: ServerResponse | null;
  _parent?: Socket | null;
  _writableState?: { writing: boolean };
  parser?: { onIncoming: unknown } | null;
  /** Starts the socket's timeout afresh. */
  _unrefTimer?(): void;
};

type PrivateResponse = ServerResponse & {
  _keepAliveTimeout?: number;
  _closed?: boolean;
  /** Whether its head has said that the connection ends with it. */
  _last?: boolean;
};

function symbolOf(holder: object, name: string): symbol | undefined {
  return Object.getOwnPropertySymbols(holder).find(({ description }) => description === name);
}

/** The response that an HTTP/1.1 connection is sending. Pipelined ones wait behind it. */
export function currentResponse(socket: PrivateSocket): ServerResponse | undefined {
  return socket._httpMessage ?? undefined;
}

/** The connections that have had a request, and hold no part of another. `closeIdleConnections` reads the same list. */
export function socketsBetweenRequests(server: Server): Set<Socket> {
  const key = symbolOf(server, "http.server.connections");
  const list: { idle(): { socket: Socket }[] } | undefined = key && Reflect.get(server, key);
  return new Set(list?.idle().map(({ socket }) => socket));
}

/** The TCP socket that a TLS socket wraps. */
export function underlyingSocket(socket: PrivateSocket): Socket | undefined {
  return socket._parent ?? undefined;
}

/** How many bytes the system has taken, while a write is waiting for it to take more. */
export function blockedWriteOffset({ _handle: handle }: PrivateSocket): number | undefined {
  return handle?.writeQueueSize ? handle.bytesWritten - handle.writeQueueSize : undefined;
}

/** Under TLS it carries ciphertext, and Windows gives none. */
export function descriptorOf({ _handle: handle }: PrivateSocket): number | undefined {
  return handle?.fd === undefined || handle.fd < 0 ? undefined : handle.fd;
}

/** The symbols under which a socket keeps the two members of its `onread` option. */
const ON_READ = (() => {
  const onread = { buffer: Buffer.alloc(1), callback: () => true };
  const socket = new Socket({ onread } as SocketConstructorOpts);
  const holding = (value: unknown) =>
    Object.getOwnPropertySymbols(socket).find((key) => Reflect.get(socket, key) === value);
  return { buffer: holding(onread.buffer), callback: holding(onread.callback) };
})();

/**
 * Gives a server's socket the `onread` option, which only a client's has, and says whether it could. The socket then
 * reads into `buffer` and not into its stream. Call it before anything has been read, and after `parseFromStream`.
 */
export function readInto(
  socket: PrivateSocket,
  buffer: Buffer,
  callback: (bytes: number) => boolean,
): boolean {
  const handle = socket._handle;
  if (!ON_READ.buffer || !ON_READ.callback || !handle?.useUserBuffer) return false;
  Reflect.set(socket, ON_READ.buffer, buffer);
  Reflect.set(socket, ON_READ.callback, callback);
  handle.useUserBuffer(buffer);
  return true;
}

/** Whether a socket's next write will go straight to its handle, and not wait in its stream. */
export function writesAtOnce(socket: PrivateSocket): boolean {
  const isQueuing = socket.writableLength > 0 || socket.writableCorked > 0;
  return !isQueuing && socket._writableState?.writing === false;
}

/** Takes away a server's `stream` listeners, one of which is the compatibility layer. Returns the function that calls them. */
export function takeStreamListeners(server: Http2Server): (...args: unknown[]) => void {
  const listeners = server.listeners("stream");
  server.removeAllListeners("stream");
  return (...args) => {
    for (const listener of listeners) Reflect.apply(listener, server, args);
  };
}

const TIMER = symbolOf(new Socket(), "timeout");

function clearOwnTimer(this: Http2Session | Http2Stream): void {
  if (TIMER) clearTimeout(Reflect.get(this, TIMER));
}

/** Use in place of their `setTimeout`. Node.js leaves the timer of one that is destroyed running, and it holds all of it until it fires. */
export function setHttp2Timeout(
  idler: Http2Session | Http2Stream,
  idleMs: number,
  onTimeout: () => void,
): void {
  idler.setTimeout(idleMs);
  idler.on("timeout", onTimeout);
  idler.on("close", clearOwnTimer);
}

/** One field of an HTTP/2 response, as Node's JavaScript hands it to its C++. */
export function packField(name: string, value: unknown, isNeverIndexed = false): string {
  return `${name}\0${value}\0${isNeverIndexed ? "\x01" : "\0"}`;
}

type PackedResponder = (
  stream: ServerHttp2Stream,
  fields: [packed: string, count: number],
  body: Buffer,
) => void;

const HEADERS_SENT = 0x4;
const EMPTY_PAYLOAD = 0x1;

/**
 * Gives what `respond` and `end` do to an open stream, less the copying and checking of each field. So the fields
 * must have passed `respond` before, and begin with `:status`. It gives nothing if `sample` is not built as expected.
 */
export function packedResponder(sample: ServerHttp2Stream): PackedResponder | undefined {
  const [handle, state] = [symbolOf(sample, "kHandle"), symbolOf(sample, "state")];
  if (!handle || !state) return undefined;
  return (stream, fields, body) => {
    const parts = stream as unknown as Record<symbol, { flags: number } & StreamHandle>;
    const [own, native] = [parts[state], parts[handle]];
    if (!own || !native) return;
    own.flags |= HEADERS_SENT;
    const isEmpty = body.length === 0;
    if (isEmpty) stream.end();
    if (native.respond(fields, isEmpty ? EMPTY_PAYLOAD : 0) < 0)
      stream.destroy(new Error("The head could not be sent."));
    else if (!isEmpty) stream.end(body);
  };
}

/** Has the HTTP parser read from the socket's stream, and not from the handle beneath it. A `data` listener does that. */
export function parseFromStream(socket: Socket): Socket {
  return socket.once("data", () => {});
}

/** The bytes at which the HTTP parser failed, or which it refused with `HPE_PAUSED`. */
export function failedPacket(error: Error & { rawPacket?: Buffer }): Buffer | undefined {
  return error.rawPacket;
}

/** For a connection that has been closed. Node.js would go on to queue every request that it has already read. */
export function stopParsing({ parser }: PrivateSocket): void {
  // To the parser, 2 says that the rest is not HTTP.
  if (parser) parser.onIncoming = () => 2;
}

/** Has a response whose head is unsent close its connection, without setting a header of its own. */
export function closeAfter(response: ServerResponse): void {
  response.shouldKeepAlive = false;
}

/** For a response that no server made: the `Keep-Alive` field that a server would have it send. */
export function announceKeepAlive(response: PrivateResponse, timeoutMs: number): void {
  response._keepAliveTimeout = timeoutMs;
}

function emitClose(response: PrivateResponse): void {
  if (response._closed) return;
  response.destroyed = true;
  response._closed = true;
  response.emit("close");
}

/** For the same, what a server does when it has finished. Says whether the connection is kept alive. */
export function endExchange(response: PrivateResponse, socket: PrivateSocket): boolean {
  response.detachSocket(socket);
  process.nextTick(emitClose, response);
  if (response._last) socket.destroySoon();
  else socket._unrefTimer?.();
  return !response._last;
}

/**
 * Runs `close` in place of Node's own closing, once the connection's last response is written. It is given
 * that closing to call. Returns the function that undoes this.
 */
export function interceptClose(socket: Socket, close: (asUsual: () => void) => void): () => void {
  const { destroySoon } = Socket.prototype;
  const replacement = () => close(() => destroySoon.call(socket));
  socket.destroySoon = replacement;
  return () => {
    if (socket.destroySoon === replacement) socket.destroySoon = destroySoon;
  };
}

/** Throws away what the HTTP parser gives a request, and never has it wait. */
export function dropReads(request: Readable): void {
  request.push = () => true;
}

/** Passes what a socket receives through `filter`, before any reader sees it. An empty result is dropped. */
export function filterReads(socket: Socket, filter: (chunk: Buffer) => Buffer): void {
  const push = socket.push.bind(socket);
  socket.push = (chunk: Buffer | null) => {
    if (!chunk) return push(chunk);
    const kept = filter(chunk);
    return kept.length === 0 || push(kept);
  };
}

/** Has writes that fail in these ways count as done. Node.js would destroy the socket, with whatever it has not read. */
export function ignoreWriteErrors(socket: Socket, isIgnored: (error: Error) => boolean): void {
  type Done = (error?: Error | null) => void;
  const { _write: write, _writev: writev } = socket;
  const lenient =
    (done: Done): Done =>
    (error) =>
      done(error && isIgnored(error) ? null : error);
  socket._write = (chunk, encoding, done) => write.call(socket, chunk, encoding, lenient(done));
  socket._writev = (chunks, done) => writev?.call(socket, chunks, lenient(done));
}

export interface BoundSocket {
  fd: number;
  /** Zero for a Unix socket. */
  port: number;
  close(): void;
}

interface ServerHandle {
  fd: number;
  getsockname?(out: { port: number }): number;
  getpeername?(out: object): number;
  close(): void;
}

/** Binds a socket and does not listen on it, as `node:cluster` does for its workers. */
export function bindSocket(
  at: { address: string; port: number; family: number } | { path: string },
): BoundSocket {
  const { _createServerHandle: create } = net as unknown as {
    _createServerHandle(address: string, port: number, family: number): ServerHandle | number;
  };
  const failure = (errno: number) => {
    const code = getSystemErrorName(errno);
    return Object.assign(new Error(`bind ${code}`), { code });
  };
  const handle = "path" in at ? create(at.path, -1, -1) : create(at.address, at.port, at.family);
  if (typeof handle === "number") throw failure(handle);
  const name = { port: 0 };
  // libuv reports a port that is in use only at the next call.
  const errno = handle.getsockname?.(name);
  if (!errno) return { fd: handle.fd, port: name.port, close: () => handle.close() };
  handle.close();
  throw failure(errno);
}

/** Where an inherited descriptor is bound, if it is a TCP socket with no peer. Nothing is accepted on it. */
export function listeningAddress(fd: number): { address: string; port: number } | undefined {
  const { _createServerHandle: adopt } = net as unknown as {
    _createServerHandle(...place: [null, null, null, number]): ServerHandle | number;
  };
  // Closing the handle would close the descriptor.
  const handle = adopt(null, null, null, fd);
  if (typeof handle === "number" || handle.getpeername?.({}) === 0) return undefined;
  const name = { address: "", port: 0 };
  handle.getsockname?.(name);
  return name.port > 0 ? name : undefined;
}

/** The descriptor of a server that is listening, for a child process to inherit. */
export function listeningDescriptor(server: net.Server): number {
  return (server as net.Server & { _handle: ServerHandle })._handle.fd;
}
