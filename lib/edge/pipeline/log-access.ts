/** Puts in the access log each request that the fast path does not answer, however it ends. */

import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { underlyingSocket } from "@/lib/net/node-internals";
import { clientAddress } from "@/lib/protocol/http/addresses";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { madeBy } from "@/lib/protocol/origins/attempts";
import { HIDDEN } from "@/lib/protocol/traffic/logged-request";
import type { Output, Sent } from "../cache/reply";
import { accessLine, askerPart, exchangePart } from "../features/access-log/access-line";
import { countableBytes } from "../features/traffic/recorder";
import { contain } from "../model/log";
import type { EdgeRequest, SiteRequest } from "../model/request";
import { newRequestId } from "../model/request-id";
import { attemptsOf } from "../model/response";
import { schemeOf } from "../origin/forward-headers";
import type { Edge } from "./edge";
import { accept, hostnameOf } from "./route";

/** nginx's status for a visitor who left before there was an answer. */
const VISITOR_LEFT = 499;
const ABSOLUTE_TARGET = /^(?:[a-z]+:\/\/)?(?:[^/?]*@)?([^/?]*)(.*)$/i;
/** The dashboard's paths that end in a transfer's code, or in a URL. */
const DASHBOARD_SECRET = /(?<=\/(?:claim|offers|purge)\/).+|(?<=\?).+/;
const REQUEST_START = "http.server.request.start";

/** Unlike `readAddress`, it takes any target. */
function addressOf({ url = "", headers }: IncomingMessage): { host: string; target: string } {
  const [, host = headers.host ?? "", target = url] =
    (url.startsWith("/") || url === "*" ? undefined : ABSOLUTE_TARGET.exec(url)) ?? [];
  return { host: host.toLowerCase(), target };
}

interface Ending {
  status: number;
  bytes: number;
  output?: Output;
  isIncomplete?: boolean;
}

function write(edge: Edge, request: EdgeRequest | SiteRequest, ending: Ending): void {
  const { message, peer } = request;
  const { headers } = message;
  const { output } = ending;
  const { host, target } = addressOf(message);
  const dashboard = edge.follower.state?.sites.frontDoor?.dashboardHostname;
  const isDashboard = dashboard !== undefined && hostnameOf(host) === dashboard;
  const found = "asked" in request ? request : undefined;
  const exchange = exchangePart({
    method: message.method ?? "",
    scheme:
      found?.asked.scheme ??
      (message.httpVersionMajor === 2 ? "https" : schemeOf(edge.options, request)),
    host,
    target: isDashboard ? target.replace(DASHBOARD_SECRET, HIDDEN) : target,
    status: ending.status,
    bytes: ending.bytes,
    cache: output?.outcome.result ?? "",
    reason: isDashboard ? undefined : output?.outcome.reason,
    error: output && headerValue(output.headers, "x-vercel-error"),
    project: found?.askedSite.project.id,
    origin: output && attemptsOf(output.head, output.outcome) && madeBy(output.head.originHeaders),
    region: request.regionName,
    isIncomplete: ending.isIncomplete,
  });
  const asker = askerPart({
    client: clientAddress(peer, headers, edge.options.trustedProxies),
    protocol: `HTTP/${message.httpVersion}`,
    referer: isDashboard ? undefined : headers.referer,
    userAgent: headers["user-agent"],
  });
  const durationMs = Math.round((performance.now() - request.beganAt) * 100) / 100;
  edge.accessLog?.write(accessLine(request.id, exchange, asker, durationMs));
}

/** Call as a request begins, if there is an access log. Call the result once its response has closed. */
export function beginAccess(edge: Edge, message: IncomingMessage, response: ServerResponse) {
  // An HTTP/2 request forgets its connection as it closes.
  const socket =
    (message.httpVersionMajor === 2 && underlyingSocket(message.socket)) || message.socket;
  const before = socket.bytesWritten;
  return (request: EdgeRequest | SiteRequest, sent?: Sent): void => {
    const { headersSent, statusCode, writableFinished } = response;
    const status = headersSent ? statusCode : VISITOR_LEFT;
    const stated = sent?.output.headers ?? (response.getHeaders() as HeaderMap);
    let bytes = headersSent ? countableBytes(message.method, status, stated, sent?.relay) : 0;
    // No more of a body can have gone than the connection has taken.
    const taken = socket.bytesWritten - before;
    if (!writableFinished && taken < bytes) bytes = taken;
    const output = headersSent ? sent?.output : undefined;
    write(edge, request, { status, bytes, output, isIncomplete: !writableFinished });
  };
}

/** What each upgrade was answered, and how much its connection had been sent by the end of that head. */
const upgrades = new WeakMap<
  IncomingMessage,
  { request: EdgeRequest; output: Output; before: number }
>();

export function noteUpgradeAnswer(request: EdgeRequest, output: Output): void {
  upgrades.set(request.message, { request, output, before: request.message.socket.bytesWritten });
}

/** An upgrade has its line when its connection closes. Call the result if it goes back to the long way instead. */
export function beginUpgradeAccess(edge: Edge, request: EdgeRequest): () => void {
  const { socket } = request.message;
  const end = () =>
    contain(edge.log, () => {
      const answer = upgrades.get(request.message);
      if (!answer)
        return write(edge, request, { status: VISITOR_LEFT, bytes: 0, isIncomplete: true });
      const { output, before } = answer;
      write(edge, answer.request, {
        status: output.status,
        bytes: socket.bytesWritten - before,
        output,
      });
    });
  socket.setMaxListeners(socket.getMaxListeners() + 1).once("close", end);
  return () => void socket.off("close", end).setMaxListeners(socket.getMaxListeners() - 1);
}

/** For bytes that were no request. None of them is logged, since they could be anything. */
export function logMalformed(
  { accessLog, options }: Edge,
  socket: Socket,
  { status, headers }: { status: number; headers: HeaderMap },
): void {
  if (!accessLog) return;
  const exchange = exchangePart({
    method: "",
    scheme: "encrypted" in socket ? "https" : "http",
    host: "",
    target: "",
    status,
    bytes: Number(headers["content-length"] ?? 0),
    cache: "",
    error: headerValue(headers, "x-vercel-error"),
    region: options.regions[0] ?? "",
  });
  const client = clientAddress(socket.remoteAddress ?? "", {}, []);
  const asker = askerPart({ client, protocol: "", referer: undefined, userAgent: undefined });
  accessLog.write(accessLine(newRequestId(), exchange, asker));
}

/** Logs a request that is answered outside the pipeline. */
export function logUnhandled(edge: Edge, message: IncomingMessage, response: ServerResponse): void {
  const [request, end] = [accept(edge, message), beginAccess(edge, message, response)];
  response.once("close", () => contain(edge.log, () => end(request)));
}

/** Node.js itself refuses a request with no `Host` or with an unknown `Expect`, and emits no event. Returns the function that stops watching. */
export function logNodesRefusals(edge: Edge, own: Server): () => void {
  const onStart = (started: unknown) => {
    const { server, request, response } = started as {
      server: Server;
      request: IncomingMessage;
      response: ServerResponse;
    };
    if (server !== own || request.httpVersion !== "1.1") return;
    const { host, expect } = request.headers;
    if (host === undefined || (expect !== undefined && !/\b100-continue\b/i.test(expect)))
      logUnhandled(edge, request, response);
  };
  subscribe(REQUEST_START, onStart);
  return () => void unsubscribe(REQUEST_START, onStart);
}
