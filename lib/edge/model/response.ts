/** What every way of writing a response has in common. */

import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { choosePage, fillPage } from "@/lib/protocol/cache/error-pages";
import { dropTagHeaders } from "@/lib/protocol/cache/tag-headers";
import { TAG_HEADER } from "@/lib/protocol/cache/tags";
import { SHARE_HEADER } from "@/lib/protocol/http/app-headers";
import { isNotModified } from "@/lib/protocol/http/conditional";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { type Attempt, readAttempts } from "@/lib/protocol/origins/attempts";
import { editHeaders } from "@/lib/protocol/routing/edits";
import type { EdgeError } from "./edge-error";
import type { ResponseHead } from "./entry";
import type { EdgeRequest, RoutedRequest, SiteRequest } from "./request";

/** A 304 describes no body (RFC 9110 §15.4.5). */
const BODY_HEADERS = ["content-length", "content-type", "content-encoding", "content-language"];

const ERROR_HEADERS: Partial<Record<EdgeError["code"], HeaderMap>> = {
  // RFC 9110 §15.5.2 asks for a challenge. Browsers know none of this name, and show the page.
  DEPLOYMENT_PROTECTED: { "www-authenticate": "Selvedge" },
  INVALID_REQUEST_METHOD: { allow: "GET, HEAD" },
  PROJECT_OVERLOADED: { "retry-after": "1" },
  IMAGE_QUEUE_FULL: { "retry-after": "1" },
};

const FOR_THE_EDGE: HeaderMap = {
  [TAG_HEADER]: undefined,
  [SHARE_HEADER]: undefined,
  "vercel-cdn-cache-control": undefined,
};

/** RFC 9110 §6.4.1 and §15.3.6. */
export function allowsBody(status: number): boolean {
  return status !== 204 && status !== 205 && status !== 304;
}

/** Names and values in turn, as `writeHead` takes them. */
export function headerLines(status: number, headers: HeaderMap): (string | string[])[] {
  const lines: (string | string[])[] = [];
  for (const name of Object.keys(headers)) {
    const value = headers[name];
    // HTTP/2 clients refuse a response that gives a length and has no such body.
    const isBarred =
      status === 304
        ? BODY_HEADERS.includes(name)
        : !allowsBody(status) && name === "content-length";
    if (value !== undefined && !isBarred) lines.push(name, value);
  }
  // To HTTP/1.1, a 205 is framed like any other response.
  if (status === 205) lines.push("content-length", "0");
  return lines;
}

/** Routes can set what is meant for the edge alone, so their result is filtered like an origin's headers. */
export function withRouteEdits(headers: HeaderMap, { edits, site }: RoutedRequest): HeaderMap {
  if (edits.atDelivery.length === 0) return headers;
  const edited = { ...headers };
  editHeaders(edited, edits.atDelivery, "response");
  return edited["cache-control"] === headers["cache-control"]
    ? dropTagHeaders({ ...edited, ...FOR_THE_EDGE }, site.settings.tagHeaders)
    : site.policy.visitorHeaders(edited);
}

/** The response's status, or the one that a route or the visitor's validators put in its place. */
export function statusFor(
  { destination, headers, site }: RoutedRequest,
  head: ResponseHead,
  answersValidators = true,
): number {
  const own =
    (head.status === 200 && destination.kind === "proxy" && destination.status) || head.status;
  const isKnown = head.terms ? site.policy.isNotModified : isNotModified;
  return answersValidators && isKnown(headers, own, head.headers) ? 304 : own;
}

/** The page that the visitor's site has for this error, if any. */
function ownPage({ status, code }: EdgeError, { askedSite, message, id }: SiteRequest) {
  const html = choosePage(askedSite.settings.errorPages, status, message.headers);
  return html && fillPage(html, { status, code, requestId: id });
}

/** An `EdgeError` as a response: the project's page, or else plain text. */
export function errorResponse(
  error: EdgeError,
  request?: EdgeRequest | SiteRequest,
): { head: ResponseHead; body: Buffer } {
  const page = request && "askedSite" in request ? ownPage(error, request) : undefined;
  // The id leads whoever runs the site to the cause.
  const id = request && error.status >= 500 ? `${request.id}\n` : "";
  const body = Buffer.from(page ?? `${error.forVisitor}\n\n${error.code}\n${id}`);
  const headers = {
    "cache-control": "no-store",
    "content-type": `text/${page ? "html" : "plain"}; charset=utf-8`,
    "content-length": String(body.length),
    "x-content-type-options": "nosniff",
    "x-vercel-error": error.code,
    ...ERROR_HEADERS[error.code],
  };
  const { status, message: errorDetail, attempts } = error;
  return { head: { status, headers, tags: [], errorDetail, attempts }, body };
}

/** The origins of a pool that were asked for a response. A stored copy names those of an earlier request. */
export function attemptsOf(
  head: ResponseHead,
  { forward, result }: Outcome,
): Attempt[] | undefined {
  if (!forward || result === "HIT" || result === "STALE") return undefined;
  return head.attempts ?? readAttempts(head.originHeaders);
}

/** A response's head as bytes, for a socket that Node's HTTP server has let go of. */
export function serialiseHead(status: number, reason: string, headers: HeaderMap): Buffer {
  let head = `HTTP/1.1 ${status} ${reason}\r\n`;
  for (const [name, value] of Object.entries(headers)) {
    for (const line of [value ?? []].flat()) head += `${name}: ${line}\r\n`;
  }
  return Buffer.from(`${head}\r\n`, "latin1");
}
