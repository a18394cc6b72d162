/**
 * A line of the access log. It is made of two parts, so that the fast path can keep one with a memo and
 * the other with a connection. All of it is ASCII, and each text has a length that keeps it within `MAX_LINE_BYTES`.
 */
import { splitTarget } from "@/lib/protocol/http/url-text";
import { redactTarget } from "@/lib/protocol/traffic/redact";

const MOST = { target: 1024, header: 500, host: 260, word: 64 };
const ODD = /[^ !#-[\]-~]/;
const ODD_ALL = new RegExp(ODD, "g");
const HALF_AN_ESCAPE = /\\(?:u[0-9a-f]{0,3})?$/;
const USER_INFO = /(?<=\/\/)[^/]*@/;

const escaped = (odd: string) => `\\u${odd.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** What goes between a JSON string's quotes. Node.js reads each byte as one character, so `\u00e9` is the byte E9. */
function text(value: string, most: number): string {
  const kept = value.slice(0, most);
  if (!ODD.test(kept)) return kept;
  return kept.replace(ODD_ALL, escaped).slice(0, most).replace(HALF_AN_ESCAPE, "");
}

function optional(name: string, value: string | undefined, most: number): string {
  return value ? `,"${name}":"${text(value, most)}"` : "";
}

/** What was asked for, and what came of it. A text that is not known is empty. */
export interface Exchange {
  method: string;
  scheme: string;
  host: string;
  /** As it was sent. Credentials are hidden here. */
  target: string;
  status: number;
  /** Of the body. */
  bytes: number;
  cache: string;
  reason?: string;
  error?: string;
  project?: string;
  /** Of a pool, the one that answered this request. */
  origin?: string;
  region: string;
  isIncomplete?: boolean;
}

export function exchangePart(one: Exchange): string {
  const { path, query } = splitTarget(redactTarget(one.target));
  return (
    `"method":"${text(one.method, MOST.word)}","scheme":"${one.scheme}","host":"${text(one.host, MOST.host)}"` +
    `,"path":"${text(path, MOST.target)}"${optional("query", query, MOST.target)}` +
    `,"status":${one.status},"bytes":${one.bytes},"cache":"${one.cache}"` +
    optional("reason", one.reason, MOST.word) +
    optional("error", one.error, MOST.word) +
    optional("project", one.project, MOST.word) +
    optional("origin", one.origin, MOST.word) +
    `,"region":"${one.region}"${one.isIncomplete ? ',"incomplete":true' : ""}`
  );
}

/** Who asked. */
export interface Asker {
  client: string;
  protocol: string;
  referer: string | undefined;
  userAgent: string | undefined;
}

export function askerPart({ client, protocol, referer, userAgent }: Asker): string {
  // Another site's query is not judged by its names, but left out.
  const page = referer && redactTarget(splitTarget(referer).path.replace(USER_INFO, ""));
  return (
    `"client":"${text(client, MOST.word)}","protocol":"${protocol}"` +
    optional("referer", page, MOST.header) +
    optional("userAgent", userAgent, MOST.header)
  );
}

let start = { atMs: 0, text: "" };

/** `time` is now, when the request has ended. */
export function accessLine(id: string, exchange: string, asker: string, durationMs = 0): string {
  const atMs = Date.now();
  if (atMs !== start.atMs)
    start = { atMs, text: `{"time":"${new Date(atMs).toISOString()}","id":"` };
  return `${start.text}${id}",${exchange},"durationMs":${durationMs},${asker}}\n`;
}
