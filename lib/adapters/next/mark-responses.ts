/**
 * Tells the edge of each response that Next.js's router could have made otherwise for another visitor.
 * It rests on private parts of Next.js and Node.js, and `test/system/middleware.test.ts` fails if one changes.
 */

import { subscribe } from "node:diagnostics_channel";
import { existsSync } from "node:fs";
import { IncomingMessage, ServerResponse } from "node:http";
import { resolve } from "node:path";
import { MIDDLEWARE_HEADER, SHARE_HEADER } from "@/lib/protocol/http/app-headers";
import { warn } from "../runtime/warn";
import { type Consulted, PERSONAL, readBuild, readSource } from "./app-routes";

const REQUEST_META = Symbol.for("NextInternalRequestMeta");
const ROUTERS = Symbol.for("@next/router-server-methods");

type NextRequest = IncomingMessage & {
  [REQUEST_META]?: { initURL?: string; relativeProjectDir?: string; middlewareInvoke?: boolean };
};
/** By the app's folder, relative to the working one. */
type Routers = Record<string, { nextConfig?: { distDir?: string } }>;

interface HeadWriter {
  _storeHeader?(this: ServerResponse, statusLine: string, headers: unknown): void;
}

const passedMiddleware = new WeakSet<IncomingMessage>();
/** The requests that Next.js has rewritten to another server. */
const proxied = new WeakSet<IncomingMessage>();
const apps = new Map<string, Consulted>();

/**
 * Next.js sets `middlewareInvoke` while the middleware runs, and clears it again. That is sure where
 * the manifests' patterns might miss an odd spelling, but says nothing of a request that skipped it.
 */
function watchMiddleware(request: NextRequest): void {
  let isInvoking: boolean | undefined;
  request[REQUEST_META] = {
    get middlewareInvoke() {
      return isInvoking;
    },
    set middlewareInvoke(value) {
      isInvoking = value;
      if (value) passedMiddleware.add(request);
    },
  };
}

function readApp(folder: string): Consulted {
  const { distDir = ".next" } =
    (globalThis as { [ROUTERS]?: Routers })[ROUTERS]?.[folder]?.nextConfig ?? {};
  const isDeveloping =
    process.env.NODE_ENV === "development" && !existsSync(resolve(folder, distDir, "BUILD_ID"));
  try {
    return isDeveloping ? readSource(resolve(folder)) : readBuild(resolve(folder, distDir));
  } catch (error) {
    warn("Cannot tell which paths have middleware, so the edge will store none.", error);
    return () => [PERSONAL];
  }
}

/** Older versions of Next.js do not say where the app is. It is then looked for in the working folder. */
function consultedHeaders(url: string, folder = ""): string[] {
  const consulted = apps.get(folder) ?? readApp(folder);
  apps.set(folder, consulted);
  const base = "http://app";
  return URL.canParse(url, base) ? consulted(new URL(url, base).pathname) : [PERSONAL];
}

/** The lines to add to a response's head. None, if it is not Next.js that answers. */
function marksFor(request: NextRequest | undefined): string {
  const { initURL, relativeProjectDir } = request?.[REQUEST_META] ?? {};
  if (!request || (initURL ?? relativeProjectDir) === undefined) return "";
  const consulted = new Set(consultedHeaders(initURL ?? request.url ?? "", relativeProjectDir));
  const isPersonal = consulted.delete(PERSONAL) || passedMiddleware.has(request);
  // Another server cannot opt in for this app. Next.js copies the middleware's own word onto the request.
  const isVetoed = isPersonal && proxied.has(request) && request.headers[SHARE_HEADER] !== "1";
  return [
    `${MIDDLEWARE_HEADER}: ${isPersonal ? 1 : 0}\r\n`,
    isVetoed ? `${SHARE_HEADER}: 0\r\n` : "",
    consulted.size > 0 ? `Vary: ${[...consulted].join(", ")}\r\n` : "",
  ].join("");
}

/**
 * Every head passes through Node's private `_storeHeader`. Wrapping `writeHead` would miss the request
 * for which Next.js first loads a handler that `next.config` names, since by then it has its own copy.
 */
export function markResponses(): void {
  subscribe("http.server.request.start", (message) => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    watchMiddleware(request);
    response.on("pipe", (source) => source instanceof IncomingMessage && proxied.add(request));
  });
  const prototype = ServerResponse.prototype as ServerResponse & HeadWriter;
  const { _storeHeader: storeHeader } = prototype;
  if (!storeHeader) return warn("This runtime cannot tell the edge which pages have middleware.");
  prototype._storeHeader = function (statusLine, headers) {
    storeHeader.call(this, statusLine + marksFor(this.req), headers);
  };
}
