import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { setTimeout } from "node:timers/promises";
import { drainable } from "@/lib/net/drain";
import { verifyClient } from "@/lib/net/forwarded-client";
import { listen } from "@/lib/net/listen";
import { dropStalledPeers } from "@/lib/net/stalled-peers";
import { discardUnreadBodies } from "@/lib/net/unread-bodies";
import {
  CLIENT_ADDRESS_HEADER,
  FORWARDED_CLIENT_HEADER,
  TARGET_HEADER,
} from "@/lib/protocol/api/headers";
import { SelvedgeError } from "@/lib/protocol/errors";
import { callerAddress } from "@/lib/protocol/http/callers";
import { withoutDisguisedCookies } from "@/lib/protocol/http/cookies";
import { splitTarget } from "@/lib/protocol/http/url-text";
import { FILES_PATH } from "@/lib/protocol/rpc/cluster";
import { packageRoot } from "../package-root";
import type { Settings } from "../settings";
import { Admission } from "./admission";
import { setContentPolicy } from "./content-policy";
import { withOneSegment } from "./fastly-target";
import type { Monitor } from "./monitor";
import { guardRefusal } from "./request-guard";
import { findPurge, servePurge } from "./serve-purge";

const STALL_MS = 120_000;
/** At a stop, for the calls whose clients have left. They still need the database, but some never end. */
const ORPHANS_MS = 2000;
const STARTING = new SelvedgeError("unavailable", "Selvedge is starting. Try again in a moment.");
const UNDECODABLE = new SelvedgeError(
  "bad_request",
  "The path is not valid UTF-8, or has a % that should be written as %25.",
);
const BUSY = new SelvedgeError("rate_limited", "Too many requests at once. Try again in 1 s.", {
  retryAfterSeconds: 1,
});

type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

interface ControlServer {
  url: string;
  /** Where this machine reaches it. */
  localUrl: string;
  port: number;
  /** Has `handler` answer the edges that ask for files, from now on. */
  serveFiles(handler: Handler): void;
  /** Loads the dashboard and begins to answer. The services must have been provided. */
  open(): Promise<void>;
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

/** Takes the port at once, so that a clash is reported before the slow part of starting. */
export async function bindControlServer(
  settings: Settings,
  monitor: Monitor,
  sealingKey: string,
): Promise<ControlServer> {
  const { controlHost: host, dev } = settings;
  let handle: Handler = (_request, response) => refuse(response, STARTING);
  let closeApp = async () => {};
  let handleFiles: Handler | undefined;
  const server = createServer((request, response) => {
    const { headers, socket, url = "" } = request;
    const signed = headers[FORWARDED_CLIENT_HEADER];
    const forwarded = signed ? verifyClient(sealingKey, String(signed)) : undefined;
    if (forwarded === undefined) delete headers[FORWARDED_CLIENT_HEADER];
    headers[CLIENT_ADDRESS_HEADER] =
      forwarded ?? callerAddress(socket.remoteAddress ?? "", headers, settings.edge.trustedProxies);
    // The edge is public, and probes, metrics and a cluster's files are for whoever can reach this port.
    if (forwarded !== undefined) return handle(request, response);
    if (monitor.tryAnswer(request, response)) return;
    ((url.startsWith(FILES_PATH) && handleFiles) || handle)(request, response);
  });
  dropStalledPeers(server, STALL_MS);
  discardUnreadBodies(server);
  server.keepAliveTimeout = settings.edge.keepAliveMs;
  const admission = new Admission(server);
  const drain = drainable(server);
  const port = await listen(server, { host, port: settings.port, flag: "--port" });
  const url = settings.publicUrl ?? localUrl(host, port);

  return {
    url,
    localUrl: localUrl(host, port),
    port,
    serveFiles(handler) {
      handleFiles = handler;
    },
    async open() {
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
      const render = app.getRequestHandler();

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
    },
    async stop(graceMs) {
      await drain({ graceMs: dev ? 0 : graceMs });
      await Promise.race([admission.idle(), setTimeout(ORPHANS_MS)]);
      await closeApp();
    },
  };
}
