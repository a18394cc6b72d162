import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { drainable, listen } from "@/lib/net/listen";
import { dropStalledPeers } from "@/lib/net/stalled-peers";
import { clientAddress } from "@/lib/protocol/addresses";
import { CLIENT_ADDRESS_HEADER, TARGET_HEADER } from "@/lib/protocol/api";
import { FILES_PATH } from "@/lib/protocol/cluster";
import { splitTarget } from "@/lib/protocol/routing/url-text";
import { setContentPolicy } from "./content-policy";
import type { Monitor } from "./monitor";
import { packageRoot } from "./package-root";
import { guardRefusal } from "./request-guard";
import type { Settings } from "./settings";

const STALL_MS = 120_000;
const UNDECODABLE = "The path is not valid UTF-8, or has a % that should be written as %25.";

type Handler = (request: IncomingMessage, response: ServerResponse) => unknown;

export interface ControlServer {
  url: string;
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

function refuse(response: ServerResponse, status: number, code: string, message: string): void {
  response
    .writeHead(status, { "content-type": "application/json" })
    .end(JSON.stringify({ error: { code, message } }));
}

/** Next.js answers 500 for a path that it cannot decode. */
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
): Promise<ControlServer> {
  const { host, dev } = settings;
  let handle: Handler = (_request, response) =>
    refuse(response, 503, "unavailable", "Selvedge is starting. Try again in a moment.");
  let closeApp = async () => {};
  let handleFiles: Handler | undefined;
  const server = createServer(
    (request, response) =>
      monitor.takes(request, response) ||
      ((request.url?.startsWith(FILES_PATH) && handleFiles) || handle)(request, response),
  );
  dropStalledPeers(server, STALL_MS);
  const drain = drainable(server);
  const port = await listen(server, { host, port: settings.port, flag: "--port" });
  const url = settings.publicUrl ?? localUrl(host, port);

  return {
    url,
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
        if (refusal) return refuse(response, 403, "forbidden", refusal);
        if (!isDecodable(request.url)) return refuse(response, 400, "bad_request", UNDECODABLE);
        const { headers, socket } = request;
        headers[CLIENT_ADDRESS_HEADER] = clientAddress(
          socket.remoteAddress ?? "",
          headers,
          settings.edge.trustedProxies,
        );
        headers[TARGET_HEADER] = request.url;
        // Next.js compares this with `Origin`, which the guard has already judged.
        headers["x-forwarded-host"] = headers.origin === url ? new URL(url).host : headers.host;
        setContentPolicy(request, response, dev);
        return render(request, response);
      };
    },
    async stop(graceMs) {
      await drain(dev ? 0 : graceMs);
      await closeApp();
    },
  };
}
