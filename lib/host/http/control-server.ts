import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { setTimeout } from "node:timers/promises";
import { drainable } from "@/lib/net/drain";
import { verifyClient } from "@/lib/net/forwarded-client";
import { listen } from "@/lib/net/listen";
import { listeningDescriptor } from "@/lib/net/node-internals";
import { dropStalledPeers } from "@/lib/net/stalled-peers";
import { discardUnreadBodies } from "@/lib/net/unread-bodies";
import {
  CLIENT_ADDRESS_HEADER,
  FORWARDED_CLIENT_HEADER,
  PASSED_CLIENT_HEADER,
  TARGET_HEADER,
} from "@/lib/protocol/api/headers";
import { isSelvedgeError, SelvedgeError } from "@/lib/protocol/errors";
import { callerAddress } from "@/lib/protocol/http/callers";
import { withoutDisguisedCookies } from "@/lib/protocol/http/cookies";
import { splitTarget } from "@/lib/protocol/http/url-text";
import { FILES_PATH } from "@/lib/protocol/rpc/cluster";
import { packageRoot } from "../package-root";
import type { Settings } from "../settings";
import type { Listener } from "../workers/held-sockets";
import { Admission } from "./admission";
import { setContentPolicy } from "./content-policy";
import { withOneSegment } from "./fastly-target";
import type { Gate } from "./gate";
import type { Monitor } from "./monitor";
import { passOn } from "./pass-on";
import { guardRefusal } from "./request-guard";
import { findPurge, servePurge } from "./serve-purge";

const STALL_MS = 120_000;
/** At a stop, for the calls whose clients have left. They still need the database, but some never end. */
const ORPHANS_MS = 2000;
/** Requests that may wait during an upgrade. */
const MAX_HELD = 4096;
const HANDOVER_IDLE_MS = 2000;
const STARTING = new SelvedgeError("unavailable", "Selvedge is starting. Try again in a moment.");
const UNDECODABLE = new SelvedgeError(
  "bad_request",
  "The path is not valid UTF-8, or has a % that should be written as %25.",
);
const BUSY = new SelvedgeError("rate_limited", "Too many requests at once. Try again in 1 s.", {
  retryAfterSeconds: 1,
});

type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

export interface ControlServer {
  url: string;
  /** Where this machine reaches it. */
  localUrl: string;
  port: number;
  /** Has `handler` answer the edges that ask for files, from now on. */
  serveFiles(handler: Handler): void;
  /** What the next host inherits in an upgrade. */
  readonly listener: Listener;
  /** Loads the dashboard ahead of `open`. */
  load(): Promise<unknown>;
  /** Begins to answer. The services must have been provided. */
  open(): Promise<void>;
  /** Cuts off the callers whose calls are running. */
  cutCalls(): void;
  /** Leaves the port to the next host, and passes on to it whatever the gate turns away from now on. */
  handOver(graceMs: number): Promise<void>;
  stop(graceMs: number): Promise<void>;
}

/** Where this machine reaches a listener. */
export function localUrl(host: string, port: number, scheme = "http"): string {
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return `${scheme}://${reachable.includes(":") ? `[${reachable}]` : reachable}:${port}`;
}

function refuse(response: ServerResponse, { status, code, message, details }: SelvedgeError): void {
  if (details.retryAfterSeconds) response.setHeader("retry-after", details.retryAfterSeconds);
  response
    .writeHead(status, { "content-type": "application/json" })
    .end(JSON.stringify({ error: { code, message, ...details } }));
}

/** Whether the path's escapes are valid. Next.js answers 500 for a path that it cannot decode. */
function isDecodable(target = ""): boolean {
  try {
    decodeURIComponent(splitTarget(target).path);
    return true;
  } catch {
    return false;
  }
}

/** A response emits no `close` while it is pipelined behind another. */
function untilEnded({ socket }: IncomingMessage, response: ServerResponse): Promise<void> {
  return new Promise((resolve) => {
    const end = () => resolve(void socket.off("close", end));
    response.once("close", end);
    socket.setMaxListeners(0).once("close", end);
  });
}

/**
 * Takes the port at once, so that a clash is reported before the slow part of starting. Callers wait in the queue of an
 * `inherited` socket until `open`, except in a cluster, whose edges need files before then.
 */
export async function bindControlServer(
  settings: Settings,
  monitor: Monitor,
  { sealingKey, gate, inherited }: { sealingKey: string; gate: Gate; inherited?: Listener },
): Promise<ControlServer> {
  const { controlHost: host, dev } = settings;
  let handle: Handler = (_request, response) => refuse(response, STARTING);
  let closeApp = async () => {};
  let handleFiles: Handler | undefined;
  let turnAway = (_request: IncomingMessage, response: ServerResponse, error: SelvedgeError) =>
    refuse(response, error);
  const running = new Set<ServerResponse>();
  const answer = async (request: IncomingMessage, response: ServerResponse) => {
    if (request.socket.destroyed) return;
    const ended = untilEnded(request, response);
    running.add(response);
    // The edge is public, and probes, metrics and a cluster's files are for whoever can reach this port.
    if (request.headers[FORWARDED_CLIENT_HEADER]) handle(request, response);
    else if (!monitor.tryAnswer(request, response))
      ((request.url?.startsWith(FILES_PATH) && handleFiles) || handle)(request, response);
    await ended;
    running.delete(response);
  };
  const server = createServer((request, response) => {
    const { headers, socket } = request;
    const signed = (name: string) =>
      headers[name] ? verifyClient(sealingKey, String(headers[name])) : undefined;
    const forwarded = signed(FORWARDED_CLIENT_HEADER);
    if (forwarded === undefined) delete headers[FORWARDED_CLIENT_HEADER];
    headers[CLIENT_ADDRESS_HEADER] =
      forwarded ??
      signed(PASSED_CLIENT_HEADER) ??
      callerAddress(socket.remoteAddress ?? "", headers, settings.edge.trustedProxies);
    delete headers[PASSED_CLIENT_HEADER];
    if (!gate.isOpen && forwarded === undefined && monitor.tryAnswer(request, response, true))
      return;
    if (gate.waitingCount >= MAX_HELD) return refuse(response, BUSY);
    gate
      .run(() => answer(request, response))
      .catch((error: unknown) => {
        if (!isSelvedgeError(error)) throw error;
        turnAway(request, response, error);
      });
  });
  dropStalledPeers(server, STALL_MS);
  discardUnreadBodies(server);
  server.keepAliveTimeout = settings.edge.keepAliveMs;
  const admission = new Admission(server);
  const drain = drainable(server);
  const accept = () =>
    listen(server, { host, port: settings.port, flag: "--port", fd: inherited?.fd });
  const port = inherited && !settings.cluster ? inherited.port : await accept();
  const url = settings.publicUrl ?? localUrl(host, port);
  const loadApp = async () => {
    Object.assign(process.env, {
      NODE_ENV: dev ? "development" : "production",
      NEXT_TELEMETRY_DISABLED: "1",
    });
    const { default: next } = await import("next");
    const app = next({
      dev,
      dir: packageRoot,
      hostname: host,
      port,
      webpack: true,
      httpServer: server,
    });
    await app.prepare();
    closeApp = () => app.close();
    return app.getRequestHandler();
  };
  let loading: ReturnType<typeof loadApp> | undefined;
  const load = () => (loading ??= loadApp());

  return {
    get listener() {
      return { fd: listeningDescriptor(server), port };
    },
    load,
    url,
    localUrl: localUrl(host, port),
    port,
    serveFiles(handler) {
      handleFiles = handler;
    },
    async open() {
      const render = await load();

      handle = (request, response) => {
        const refusal = guardRefusal(request, url);
        if (refusal) return refuse(response, new SelvedgeError("forbidden", refusal));
        request.url &&= withOneSegment(request.url);
        if (!isDecodable(request.url)) return refuse(response, UNDECODABLE);
        const { headers } = request;
        const address = String(headers[CLIENT_ADDRESS_HEADER]);
        headers.cookie &&= withoutDisguisedCookies(headers.cookie);
        headers[TARGET_HEADER] = request.url;
        // Next.js compares this with `Origin`, which the guard has already judged.
        headers["x-forwarded-host"] = headers.origin === url ? new URL(url).host : headers.host;
        // The public scheme is that of `url`. Given this, Next.js would call its own plain port over TLS.
        delete headers["x-forwarded-proto"];
        const purge = findPurge(request);
        if (!purge) setContentPolicy(request, response, dev);
        admission.admit({
          request,
          address,
          isLight: purge !== undefined,
          run: () => (purge ? servePurge(purge, request, response) : render(request, response)),
          refuse: () => refuse(response, BUSY),
        });
      };
      if (!server.listening) await accept();
    },
    cutCalls() {
      for (const response of running) response.req.socket.destroy();
    },
    handOver(graceMs) {
      turnAway = (request, response) =>
        passOn(request, response, { url: localUrl(host, port), sealingKey });
      return drain({ graceMs, idleMs: HANDOVER_IDLE_MS });
    },
    async stop(graceMs) {
      await drain({ graceMs: dev ? 0 : graceMs });
      await Promise.race([admission.idle(), setTimeout(ORPHANS_MS)]);
      await closeApp();
    },
  };
}
