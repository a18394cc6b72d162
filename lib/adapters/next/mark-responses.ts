/** Tells the edge of each response that Next.js's router could have made otherwise for another visitor, and tags the Pages Router's. */

import { subscribe } from "node:diagnostics_channel";
import { existsSync } from "node:fs";
import { IncomingMessage, type ServerResponse } from "node:http";
import { resolve } from "node:path";
import { ENCODED_TAG_HEADER } from "@/lib/protocol/cache/tags";
import { MIDDLEWARE_HEADER, SHARE_HEADER } from "@/lib/protocol/http/app-headers";
import { encodeComponent } from "@/lib/protocol/http/url-text";
import { warn } from "../runtime/warn";
import { type Consulted, PERSONAL, readBuild, readSource } from "./app-routes";
import {
  addToEveryHead,
  distDirOf,
  requestMeta,
  watchMiddleware,
  watchPages,
} from "./next-internals";
import { pathTags } from "./pages-router";

/** The requests for which middleware ran. This catches an odd spelling that the manifests' patterns miss, but says nothing of a request that skipped the middleware. */
const passedMiddleware = new WeakSet<IncomingMessage>();
/** The requests that Next.js has rewritten to another server. */
const proxied = new WeakSet<IncomingMessage>();
/** The paths of the Pages Router's pages that each request has been matched to. */
const pages = new WeakMap<IncomingMessage, Set<string>>();
const apps = new Map<string, Consulted>();

function readApp(folder: string): Consulted {
  const distDir = distDirOf(folder);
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

function tagLine(request: IncomingMessage): string {
  const { locale } = requestMeta(request);
  const tags = [...(pages.get(request) ?? [])].flatMap((path) =>
    locale ? pathTags(`/${locale}${path}`.replace(/\/$/, ""), [locale]) : pathTags(path, []),
  );
  return tags.length > 0 ? `${ENCODED_TAG_HEADER}: ${encodeComponent(tags.join())}\r\n` : "";
}

/** The lines to add to a response's head. None, if it is not Next.js that answers. */
function marksFor(request: IncomingMessage | undefined): string {
  const { initURL, relativeProjectDir } = requestMeta(request);
  if (!request || (initURL ?? relativeProjectDir) === undefined) return "";
  const consulted = new Set(consultedHeaders(initURL ?? request.url ?? "", relativeProjectDir));
  const isPersonal = consulted.delete(PERSONAL) || passedMiddleware.has(request);
  // Another server cannot opt in for this app. Next.js copies the middleware's own word onto the request.
  const isVetoed = isPersonal && proxied.has(request) && request.headers[SHARE_HEADER] !== "1";
  return [
    `${MIDDLEWARE_HEADER}: ${isPersonal ? 1 : 0}\r\n`,
    isVetoed ? `${SHARE_HEADER}: 0\r\n` : "",
    consulted.size > 0 ? `Vary: ${[...consulted].join(", ")}\r\n` : "",
    tagLine(request),
  ].join("");
}

export function markResponses(): void {
  subscribe("http.server.request.start", (message) => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    watchMiddleware(request, () => passedMiddleware.add(request));
    watchPages(request, (path) => pages.set(request, (pages.get(request) ?? new Set()).add(path)));
    response.on("pipe", (source) => source instanceof IncomingMessage && proxied.add(request));
  });
  if (!addToEveryHead(marksFor))
    warn("This runtime cannot tell the edge which pages have middleware.");
}
