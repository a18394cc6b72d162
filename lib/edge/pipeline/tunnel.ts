import { type IncomingMessage, type Server, STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { Duplex, pipeline } from "node:stream";
import type { Dispatcher } from "undici";
import { earlierResponsesSent } from "@/lib/net/queued-response";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { rewriteLocations } from "@/lib/protocol/http/locations";
import type { Output } from "../cache/reply";
import { Cancellation } from "../model/cancellation";
import { EdgeError, originError } from "../model/edge-error";
import { logOriginFailure } from "../model/log";
import type { EdgeRequest, RoutedRequest, SiteRequest } from "../model/request";
import { serialiseHead } from "../model/response";
import { failOver } from "../origin/fail-over";
import { dispatchOptions, type OriginRequest, originRequest } from "../origin/fetch-origin";
import { type OriginResponse, ResponseReader } from "../origin/response-reader";
import type { Edge } from "./edge";
import { filterError, filterHead, unsharedHead } from "./filter";
import { noteUpgradeAnswer } from "./log-access";

const UPGRADED: Outcome = { result: "BYPASS", reason: "upgrade", forward: "bypass" };

/** Writes a response to a socket that Node's HTTP server has let go of, and logs it. */
export function sendRaw(
  edge: Edge,
  request: EdgeRequest | SiteRequest,
  output: Output,
  connection: HeaderMap = { connection: "close" },
): void {
  const { socket } = request.message;
  const { status, headers, body } = output;
  socket.write(serialiseHead(status, STATUS_CODES[status] ?? "", { ...headers, ...connection }));
  if (edge.accessLog) noteUpgradeAnswer(request, output);
  if ("asked" in request) edge.traffic.record(request, { output }, status, true);
  if (Buffer.isBuffer(body)) socket.end(body, () => socket.destroy());
}

/** Asks one origin to upgrade. If it agrees, the status is 101 and the body is its socket. */
function askToUpgrade({ origins }: Edge, request: OriginRequest): Promise<OriginResponse> {
  return new Promise((resolve, reject) => {
    // An upgraded connection takes the project's share for as long as the visitor stays.
    const own = origins.take(request, -Infinity);
    const { cancellation } = request;
    const fail = (cause: unknown) => reject(originError(cause));
    const reader = new ResponseReader(origins, own, request, resolve, fail);
    const onUpgrade: Dispatcher.DispatchHandler = {
      onRequestUpgrade(_controller, status, headers, socket) {
        cancellation?.onCancel(() => socket.destroy());
        resolve({ status, headers, body: socket.on("error", () => {}) });
      },
    };
    const options = { ...dispatchOptions(request), upgrade: "websocket" };
    own.client.dispatch(options, Object.assign(reader, onUpgrade));
    cancellation?.onCancel(() => reader.fail(cancellation.reason));
  });
}

/** Joins the two sockets if an origin agrees to the upgrade, and otherwise relays its refusal. */
export async function tunnel(edge: Edge, request: RoutedRequest): Promise<void> {
  const visitor = request.message.socket;
  edge.connections.begin(request.message);
  edge.connections.noteSite(request);
  const cancellation = new Cancellation();
  visitor.setMaxListeners(visitor.getMaxListeners() + 1).once("close", () => cancellation.cancel());
  const sent = originRequest(edge, request, { cancellation });
  const answer = await failOver(sent, (one) => askToUpgrade(edge, one)).catch((error: unknown) => {
    if (visitor.destroyed) return;
    if (!(error instanceof EdgeError) || error.code === "PROJECT_OVERLOADED") throw error;
    logOriginFailure(edge.log, request, error);
    const outcome: Outcome = { ...UPGRADED, reason: "origin-error" };
    sendRaw(edge, request, filterError(edge, request, error, outcome));
  });
  if (!answer || visitor.destroyed) return;

  const { status, headers, body } = answer;
  const origin = status === 101 && body instanceof Duplex ? body : undefined;
  if (sent.addresses) rewriteLocations(headers, sent.addresses);
  const output = filterHead(edge, request, unsharedHead(request, answer), UPGRADED);
  sendRaw(edge, request, output, origin && { connection: "upgrade", upgrade: headers.upgrade });
  // Both ends of the pipeline listen to it, which would pass for a leak.
  visitor.setMaxListeners(2 * visitor.getMaxListeners());
  pipeline(origin ? [visitor, origin, visitor] : [body, visitor], () => {
    visitor.destroy();
    body.destroy();
  });
}

/**
 * Hands the connection back to the server as an ordinary request. Java's client and `curl --http2`
 * offer an upgrade to h2c with every request, and a server is free to ignore it (RFC 9110 §7.8).
 */
export function declineUpgrade(server: Server, message: IncomingMessage): void {
  const { socket } = message;
  let head = `${message.method} ${message.url} HTTP/${message.httpVersion}\r\n`;
  for (const [name, lines] of Object.entries(message.headersDistinct)) {
    if (name !== "upgrade") for (const line of lines ?? []) head += `${name}: ${line}\r\n`;
  }
  socket.unshift(Buffer.from(`${head}\r\n`, "latin1"));
  server.emit("connection", socket);
  socket.resume();
}

function cutOnError(this: Socket): void {
  this.destroy();
}

/** Takes a socket over from Node's HTTP server, once earlier responses have gone. Says whether it is still of use. */
export async function takeOver(socket: Socket, unparsed: Buffer): Promise<boolean> {
  if (unparsed.length > 0) socket.unshift(unparsed);
  socket.off("error", cutOnError).on("error", cutOnError);
  await earlierResponsesSent(socket);
  if (!socket.writable) socket.destroySoon();
  return socket.writable;
}
