/**
 * A request's way through the edge. It comes in by one of three entrances: the fast path, the long way
 * or an upgrade. The long way runs every phase, each of which returns its outcome to the next:
 *
 *     accept > find the site > admit > route > content > filter > send > log
 */

import { type IncomingMessage, type Server, type ServerResponse, STATUS_CODES } from "node:http";
import type { Http2Server } from "node:http2";
import { Readable } from "node:stream";
import { stopParsing } from "@/lib/net/node-internals";
import { closeWithConnection } from "@/lib/net/queued-response";
import { discardUnreadBody, refuseBody } from "@/lib/net/unread-bodies";
import { APP_PATH, EDGE_HEALTH_PATH } from "@/lib/protocol/api/apps";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { visitorHeaders } from "@/lib/protocol/cache/response-policy";
import { headerTokens } from "@/lib/protocol/http/headers";
import { isStopped } from "@/lib/protocol/traffic/firewall-counts";
import type { CacheRequest } from "../cache/region";
import { type Output, ownReply, type Reply, type Sent } from "../cache/reply";
import { serveProxied } from "../cache/serve-cached";
import { SHIELD_PATH } from "../cache/shield-wire";
import { serveApp } from "../features/apps/serve-app";
import { serveChallenge } from "../features/certificates/serve-challenge";
import { serveShield } from "../features/cluster/serve-shield";
import { serveImage } from "../features/images/serve-image";
import { serveFile } from "../features/static/serve-file";
import { type Answer, handOver, takeHandedOver } from "../model/admission";
import { CANCELLED, Cancellation } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import { asEdgeError, contain, logRefusal } from "../model/log";
import { hasBody, type Visitor } from "../model/request";
import { allowsBody } from "../model/response";
import { admitAtOnce, admitMessage, admitRewrites } from "./admit";
import { compressUnstored } from "./compress-unstored";
import { dashboardAsked, serveDashboard } from "./dashboard";
import type { Edge } from "./edge";
import { FastPath } from "./fast/fast-path";
import { interposeHttp1 } from "./fast/http1-writers";
import { interposeHttp2 } from "./fast/http2-writer";
import { serveFastlyPurge } from "./fastly-purge";
import { filter, filterError, filterHead } from "./filter";
import { redirectToHttps } from "./https-redirect";
import { beginAccess, beginUpgradeAccess } from "./log-access";
import { OpenTunnels } from "./open-tunnels";
import { accept, checkSize, type FoundSite, findSite, route } from "./route";
import { interimForwarder, resetHead, send } from "./send";
import { declineUpgrade, sendRaw, takeOver, tunnel } from "./tunnel";

const REFUSED: Outcome = { result: "BYPASS", reason: "refused" };

/** The content phase: finds what to answer with, wherever routing has sent the request. */
function findContent(
  edge: Edge,
  found: FoundSite,
  request: CacheRequest,
  visitor: Visitor,
): Reply | Promise<Reply> {
  const { destination } = request;
  if (destination.kind === "proxy") return serveProxied(edge, request, visitor);
  if (destination.kind === "file") return serveFile(edge, request, destination);
  if (destination.kind === "image")
    return serveImage(edge, request, visitor, (place) => admitRewrites(edge, found, place));
  return serveRouted(destination);
}

/** A redirect or a status that routing has decided on. */
function serveRouted({ status, location }: { status: number; location?: string }): Reply {
  const isEmpty = location !== undefined || !allowsBody(status);
  const body = Buffer.from(isEmpty ? "" : `${status} ${STATUS_CODES[status] ?? ""}\n`);
  const headers = visitorHeaders({
    location,
    "content-type": isEmpty ? undefined : "text/plain; charset=utf-8",
    "content-length": String(body.length),
  });
  return ownReply(status, headers, location === undefined ? "rule-status" : "redirect", body);
}

/** What admission gives in place of the site's response. No route has a say in it. */
async function turnAway(edge: Edge, request: FoundSite, answer: Answer): Promise<Output> {
  const { head, body, reason = "refused" } = await answer(request);
  return filterHead(edge, request, head, { result: "BYPASS", reason }, body);
}

/** Answers `Expect: 100-continue`. Node.js has refused any other expectation. */
function inviteBody(message: IncomingMessage, response: ServerResponse): void {
  if (message.headers.expect && message.httpVersion !== "1.0" && !response.destroyed)
    response.writeContinue();
}

export class Pipeline {
  readonly fast: FastPath | undefined;
  readonly tunnels: OpenTunnels;
  /** While it is set, HTTP/1.1 takes the long way, whose responses then say `Connection: close`. */
  isDraining = false;

  /** Opens the entrances on the plain server. The TLS server hands it HTTP/1.1, and calls `handleRequest` for HTTP/2. */
  constructor(
    private readonly edge: Edge,
    private readonly server: Server,
    hasFastPath: boolean,
  ) {
    // The fast path sees a connection's bytes before Node.js does, and repeats hits that the long way gave.
    this.fast = hasFastPath ? new FastPath(edge, (one) => admitAtOnce(edge, one)) : undefined;
    const { answer } = this.fast ?? {};
    if (answer)
      interposeHttp1(server, (head, from) => !this.isDraining && answer(head, from), edge);
    this.tunnels = new OpenTunnels(edge);

    server.on("request", (message, response) => {
      if (!response.socket) closeWithConnection(response);
      if (hasBody(message)) discardUnreadBody(message, response);
      this.handleRequest(message, response);
    });

    // Node.js would invite the body at once, even one that the firewall is about to refuse.
    server.on("checkContinue", (message, response) => server.emit("request", message, response));

    for (const event of ["upgrade", "connect"] as const) {
      server.on(event, (message, socket, unparsed) =>
        contain(edge.log, () => this.handleUpgrade(message, unparsed), socket),
      );
    }
  }

  /** Opens the fast path's entrance for HTTP/2, on a server that has all its listeners. */
  openHttp2(server: Http2Server): void {
    if (this.fast) interposeHttp2(server, this.fast.answer, this.edge);
  }

  /** The long way. A hit awaits nothing. It never rejects: if even its error page fails, the visitor is cut off. */
  async handleRequest(message: IncomingMessage, response: ServerResponse): Promise<void> {
    const { edge } = this;
    const request = accept(edge, message);
    const handedOver = takeHandedOver(message);
    const logAccess = edge.accessLog && beginAccess(edge, message, response);
    const release = edge.connections.begin(message, response);
    if (!release) {
      logAccess?.(request);
      return stopParsing(message.socket);
    }
    const cancellation = new Cancellation();
    let found: FoundSite | undefined;
    let routed: CacheRequest | undefined;
    let sent: Sent | undefined;

    response.on("close", () => {
      contain(edge.log, () => {
        release();
        const { statusCode, writableFinished } = response;
        if (found && sent) edge.traffic.record(routed ?? found, sent, statusCode, writableFinished);
        this.fast?.finished(message);
        if (found && routed && sent) this.fast?.remember(routed, found, sent.output);
      });
      if (logAccess) contain(edge.log, () => logAccess(found ?? request, sent));
      contain(edge.log, () => cancellation.cancel());
    });

    try {
      const { url } = message;
      checkSize(message);
      if (edge.follower.isBehind && url !== EDGE_HEALTH_PATH) await edge.follower.caughtUp();
      // Before all that a project can set, since none of it may stop a renewal.
      if (serveChallenge(edge.follower, message, response)) return;
      // Other nodes and apps call these paths on any host.
      if (url === SHIELD_PATH) return await serveShield(edge, request, response, cancellation);
      if (url?.startsWith(APP_PATH)) {
        inviteBody(message, response);
        return await serveApp(edge, request, response);
      }
      const dashboard = dashboardAsked(edge, message);
      if (dashboard) {
        inviteBody(message, response);
        const output = await serveDashboard(edge, request, dashboard, cancellation);
        sent = send(edge, request, output, response);
        return;
      }

      found = findSite(edge, request);
      edge.connections.noteSite(found);

      // Before admission, which may ask for a password.
      const redirect = redirectToHttps(edge, found);
      if (redirect) {
        sent = send(edge, found, redirect, response);
        return;
      }

      const admitting = admitMessage(edge, found, handedOver);
      const { answer, matches } = admitting instanceof Promise ? await admitting : admitting;
      found.firewall = matches;
      if (!matches || !isStopped(found)) inviteBody(message, response);
      else if (hasBody(message)) refuseBody(message, response);
      if (answer) {
        sent = send(edge, found, await turnAway(edge, found, answer), response);
        return;
      }

      const purged =
        message.method === "PURGE" && (await serveFastlyPurge(edge, found, cancellation));
      if (purged) {
        sent = send(edge, found, purged, response);
        return;
      }

      const routing = route(edge, found);
      routed = routing instanceof Promise ? await routing : routing;
      const inner = routed.gated && (await admitRewrites(edge, found, routed)).answer;
      if (inner) {
        sent = send(edge, found, await turnAway(edge, found, inner), response);
        return;
      }

      const onInterim = interimForwarder(edge.log, message, response);
      const finding = findContent(edge, found, routed, { cancellation, onInterim });
      const reply = finding instanceof Promise ? await finding : finding;
      // An open file is closed with the response, whether or not it comes to be sent.
      const body = "body" in reply.content ? reply.content.body : undefined;
      if (body instanceof Readable) cancellation.onCancel(() => body.destroy());

      const output = filter(edge, routed, reply);
      if (reply.content.kind === "private")
        compressUnstored(edge, routed, reply.content.response, output, cancellation);
      sent = send(edge, routed, output, response);
    } catch (thrown) {
      if (thrown === CANCELLED) return;
      const refuse = () => {
        edge.lostFiles.notice(thrown);
        const error = asEdgeError(edge.log, request, thrown);
        if (response.headersSent) return void response.destroy();
        if (error === thrown) logRefusal(edge.log, request, error);
        else resetHead(response);
        sent = send(edge, request, filterError(edge, found ?? request, error, REFUSED), response);
      };
      contain(edge.log, refuse, response);
    }
  }

  /** A WebSocket is admitted, routed and tunnelled. Any other upgrade goes back to the long way. A `CONNECT` comes here too. */
  private async handleUpgrade(message: IncomingMessage, unparsed: Buffer): Promise<void> {
    const { edge } = this;
    const request = accept(edge, message);
    const leaveUnlogged = edge.accessLog && beginUpgradeAccess(edge, request);
    if (!(await takeOver(message.socket, unparsed))) return;
    let found: FoundSite | undefined;
    let routed: CacheRequest | undefined;
    try {
      // A head is rebuilt only if it is whole. Without its length, a body would pass for the next request.
      checkSize(message);
      if (message.method === "CONNECT")
        throw new EdgeError("INVALID_REQUEST_METHOD", "The edge is not a forward proxy.");
      const isWebSocket =
        message.method === "GET" && headerTokens(message.headers, "upgrade").includes("websocket");
      if (isWebSocket) {
        if (edge.follower.isBehind) await edge.follower.caughtUp();
        found = findSite(edge, request);
        const redirect = redirectToHttps(edge, found);
        if (redirect) return sendRaw(edge, found, redirect);
        const admission = await admitMessage(edge, found);
        found.firewall = admission.matches;
        if (admission.answer)
          return sendRaw(edge, found, await turnAway(edge, found, admission.answer));
        routed = await route(edge, found);
        if (routed.destination.kind === "proxy") {
          const { answer } = await admitRewrites(edge, found, routed);
          if (answer) return sendRaw(edge, found, await turnAway(edge, found, answer));
        } else if (message.headers.expect === undefined) {
          // Node.js may answer an `Expect` by itself, and the next request would then pass for this one.
          const { askedSite: site, asked } = found;
          handOver(message.socket, { site, target: asked.target, admission });
        }
      }
      if (message.socket.destroyed) return;
      if (routed?.destination.kind !== "proxy") {
        leaveUnlogged?.();
        return declineUpgrade(this.server, message);
      }
      this.tunnels.add(routed);
      await tunnel(edge, routed);
    } catch (thrown) {
      if (thrown === CANCELLED) return;
      edge.lostFiles.notice(thrown);
      const error = asEdgeError(edge.log, request, thrown);
      sendRaw(edge, routed ?? found ?? request, filterError(edge, request, error, REFUSED));
    }
  }
}
