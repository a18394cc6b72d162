/**
 * Recognises the plain kind of HTTP/1.1 request head, whose end and whose body's length leave no room
 * for doubt. It interprets no value: lines are only ever compared with those of an earlier request.
 */
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import type { HeaderLines } from "@/lib/protocol/http/request-head";
import { LIMITS } from "@/lib/protocol/limits";
import { SOURCE_USER_AGENT } from "../../features/images/locate-source";
import { VOUCHED_FIELD } from "../../origin/forward-headers";

/** A head this short is within every limit of the edge. */
export const MAX_HEAD_BYTES = LIMITS.urlBytes;

/** The request fields that have a say in a hit, beside those that `Vary` or a route names. */
export const DECIDING_FIELDS = [
  ...["host", "accept", "accept-encoding", "cache-control", "pragma"],
  ...["if-none-match", "if-modified-since", "x-forwarded-proto", "x-selvedge-region"],
];
/** A request with one of these is never repeated from memory. */
export const BARRING_FIELDS = [
  ...["authorization", "range", "if-range", "if-match", "if-unmodified-since"],
  ...["x-vercel-id", "x-selvedge-inspect", "x-selvedge-node", "content-length"],
];

const REQUEST_LINE = /^(?:GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS) \/[!-~]* HTTP\/1\.1$/;
/** These change how the connection goes on, or how the body is framed. */
const UNPLAIN =
  "transfer-encoding:|upgrade:|expect:|(?:proxy-)?connection:(?! keep-alive(?:\\r|$))";
const BARRED = `(?:${BARRING_FIELDS.join("|")}):|user-agent:[\\t ]*${SOURCE_USER_AGENT}`;

/** Matches valid lines, of which none begins in these ways. */
function linesWithout(starts: string): RegExp {
  const line = /[\w!#$%&'*+.^`|~-]+:[\t -~\x80-\xff]*/.source;
  return new RegExp(`^(?:\\r\\n(?!${starts})${line}){1,100}$`, "i");
}

const PLAIN_LINES = linesWithout(UNPLAIN);
const USUAL_LINES = linesWithout(`${UNPLAIN}|${BARRED}`);

export function hasBypassCookie(text: string): boolean {
  return text.includes("__prerender_bypass") || text.includes("_vercel_no_cache");
}

/** Matches the whole lines that have any of these names. */
export function linesNamed(names: readonly string[]): RegExp {
  const escaped = names.map((name) => name.replace(/[^\w-]/g, "\\$&"));
  return new RegExp(`\\r\\n(?:${escaped.join("|")}):[^\\r]*`, "gi");
}

const DECIDING = new RegExp(
  `\\r\\n(?:(?:${DECIDING_FIELDS.join("|")}):|${VOUCHED_FIELD})[^\\r]*`,
  "gi",
);
const LENGTH = linesNamed(["content-length"]);
const FORWARDED_FOR = linesNamed(["x-forwarded-for"]);

/** The lines before the cookies. A connection's next request often has the same, and differs only after them. */
interface Stem {
  text: string;
  deciding: string;
}

export interface Fields {
  /** Each line with the CRLF before it. */
  readonly text: string;
  /** The lines of `DECIDING_FIELDS`, and those that a proxy may vouch for. Absent if the request must go the long way. */
  deciding: string | undefined;
  bodyBytes: number;
  /** Kept by `readUsual`. */
  stem?: Stem;
  /** Kept by `forwardedLines`. */
  forwardedFor?: string;
  /** Set once admission has read them. */
  lines: HeaderLines | undefined;
  /** Set if Node.js has parsed them. */
  readonly parsed?: IncomingHttpHeaders;
}

export interface Head {
  line: string;
  fields: Fields;
}

/** A string of its own: one that is built from others, or cut from one, keeps them all alive. */
export function detached(text: string): string {
  return Buffer.from(text, "latin1").toString("latin1");
}

export function select(text: string, lines: RegExp): string {
  return text.match(lines)?.join("") ?? "";
}

/** The lines of `X-Forwarded-For`, which both admission and the count of clients need. */
export function forwardedLines(fields: Fields): string {
  fields.forwardedFor ??= select(fields.text, FORWARDED_FOR);
  return fields.forwardedFor;
}

/** The deciding ones of some lines, if all are valid and none sends a request the long way. */
function decidingOf(text: string): string | undefined {
  return USUAL_LINES.test(text) && !hasBypassCookie(text) ? select(text, DECIDING) : undefined;
}

function readStem(text: string): Stem | undefined {
  const before = text.slice(0, Math.max(0, text.indexOf("\r\nCookie:")));
  const deciding = before && decidingOf(before);
  return deciding === undefined ? undefined : { text: before, deciding };
}

function readUsual(text: string, known: Stem | undefined): Fields | undefined {
  const isKnown = known?.text && text.slice(0, known.text.length) === known.text;
  const stem = isKnown && text.length > known.text.length ? known : readStem(text);
  const rest = stem && decidingOf(text.slice(stem.text.length));
  if (!stem || rest === undefined) return undefined;
  return { text, deciding: stem.deciding + rest, bodyBytes: 0, lines: undefined, stem };
}

function readUnusual(text: string): Fields | undefined {
  const length = /^(?:\r\ncontent-length: (\d{1,15}))?$/i.exec(select(text, LENGTH));
  if (!length || !PLAIN_LINES.test(text)) return undefined;
  return {
    text,
    deciding: undefined,
    bodyBytes: Number(length[1] ?? 0),
    lines: undefined,
    stem: undefined,
  };
}

/** Reads a head that lacks its last two CRLFs. A client often sends the `previous` fields again. */
export function readHead(text: string, previous: Fields | undefined): Head | undefined {
  const lineEnd = text.indexOf("\r");
  if (lineEnd === -1 || text.length > MAX_HEAD_BYTES) return undefined;
  const line = text.slice(0, lineEnd);
  const rest = text.slice(lineEnd);
  const fields =
    rest === previous?.text ? previous : (readUsual(rest, previous?.stem) ?? readUnusual(rest));
  return fields && REQUEST_LINE.test(line) ? { line, fields } : undefined;
}

/** The head of a request that Node.js has parsed, spelled as clients spell it, if it is a plain one. */
export function headOf({
  method,
  url,
  httpVersion,
  rawHeaders,
}: IncomingMessage): Head | undefined {
  let text = `${method} ${url} HTTP/${httpVersion}`;
  for (let at = 0; at < rawHeaders.length; at += 2)
    text += `\r\n${rawHeaders[at]}: ${rawHeaders[at + 1]}`;
  return readHead(text, undefined);
}
