import { STATUS_CODES } from "node:http";
import type { Reason } from "@/lib/protocol/cache/reasons";
import { NO_DIRECTIVES } from "@/lib/protocol/cache/request-policy";
import type { LineMatches } from "@/lib/protocol/firewall/firewall";
import { cookieValue } from "@/lib/protocol/http/cookies";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import type { RequestLine } from "@/lib/protocol/http/request-head";
import { LOCATION_PREFIX } from "@/lib/protocol/regions/regions";
import type { Countable } from "@/lib/protocol/traffic/tally";
import { writtenTarget } from "../../cache/cache-key";
import type { CacheRequest, Region } from "../../cache/region";
import type { Output } from "../../cache/reply";
import type { Answered } from "../../features/traffic/describe-request";
import { countableOf, type ProjectLog } from "../../features/traffic/recorder";
import {
  type Demand,
  type Entry,
  entryState,
  type ResponseHead,
  type Validity,
} from "../../model/entry";
import type { Marks } from "../../model/purge-marks";
import type { RoutedRequest } from "../../model/request";
import { headerLines } from "../../model/response";
import type { Site } from "../../model/sites";
import { DECIDING_FIELDS, type Fields, linesNamed, select } from "./read-head";

/** The edge makes these anew for each visitor or request, so equal lines do not mean equal values. */
const PERSONAL_FIELD = /^x-(forwarded-for|real-ip|vercel-forwarded-for|vercel-id)$/;
const COOKIE_LINES = linesNamed(["cookie"]);
const COOKIE_NAME = /\r\ncookie:/gi;

/** What `Vary` and the routes' conditions read of a request, beyond `DECIDING_FIELDS`. */
export interface Reading {
  lines: RegExp | undefined;
  cookies: string[];
}

/** A hit, as the long way answered it, and what must still hold for the same answer to be right. */
export interface Memo extends LineMatches {
  reading: Reading | undefined;
  read: string;
  region: Region;
  marks: Marks;
  /** The entry is looked up each time, and the body held weakly, so that a memo keeps neither in memory. */
  entryKey: string;
  fetchOrder: number;
  body: WeakRef<Buffer> | undefined;
  mixings: number;
  /** Set in a profile that follows writes. */
  written: { host: string; target: string; last: number } | undefined;
  /** The response up to the end of its `Cache-Status`, less any `ttl`. */
  head: string;
  hasTtl: boolean;
  needsDate: boolean;
  site: Site;
  line: RequestLine;
  log: ProjectLog;
  /** The rest of what the request log says of it. `head` is set if it is not the entry's own. */
  facts: {
    routed: Omit<NonNullable<Answered["routed"]>, "routedAt">;
    reason: Reason;
    head: ResponseHead | undefined;
  };
  demand: Demand | undefined;
  countable: Countable;
  /** How often it has been repeated since that was last counted. */
  hits: number;
  /** Its part of a line of the access log, once there has been one. */
  exchange: string | undefined;
}

/** Whether a memo's entry may still be served as it was. */
export function isFresh(
  { region, marks, written }: Pick<Memo, "region" | "marks" | "written">,
  entry: Validity,
  nowMs: number,
): boolean {
  if (written && region.writes.last(written.host, written.target) !== written.last) return false;
  return entryState(entry, marks, nowMs) === "fresh";
}

/** Whether `Vary` or a route names a location header. One that comes from the client's address is in none of the request's lines. */
export function readsLocation({ consulted }: RoutedRequest, entry: Entry): boolean {
  const names = [...entry.terms.vary, ...consulted.map(({ key }) => key)];
  return names.some((name) => name.startsWith(LOCATION_PREFIX));
}

const MAX_READINGS = 1000;
const readings = new Map<string, Reading>();

/** Null if the answer depends on more than the request's lines. */
function readingOf({ consulted }: RoutedRequest, entry: Entry): Reading | undefined | null {
  const named = (type: string) =>
    consulted.filter((one) => one.type === type).map(({ key }) => key);
  const all = new Set([...entry.terms.vary, ...named("header")]);
  const names = [...all].filter((name) => !DECIDING_FIELDS.includes(name));
  const cookies = [...new Set(named("cookie"))];
  if (names.some((name) => PERSONAL_FIELD.test(name))) return null;
  if (names.length + cookies.length === 0) return undefined;
  const id = JSON.stringify([names, cookies]);
  const reading = readings.get(id) ?? {
    lines: names.length > 0 ? linesNamed(names) : undefined,
    cookies,
  };
  if (readings.size >= MAX_READINGS) readings.clear();
  readings.set(id, reading);
  return reading;
}

export function read({ text }: Fields, { lines, cookies }: Reading): string {
  const fields = lines ? select(text, lines) : "";
  if (cookies.length === 0) return fields;
  const header = select(text, COOKIE_LINES).replace(COOKIE_NAME, ";");
  return fields + JSON.stringify(cookies.map((name) => cookieValue(header, name)));
}

/** A string of its own: one that is built from others, or cut from one, keeps them all alive. */
export function detached(text: string): string {
  return Buffer.from(text, "latin1").toString("latin1");
}

function fixedHead(status: number, headers: HeaderMap, keepAliveSeconds: number): string {
  const cacheStatus = headers["cache-status"];
  let head = `HTTP/1.1 ${status} ${STATUS_CODES[status] ?? "unknown"}\r\n`;
  const lines = headerLines(status, headers);
  for (let at = 0; at < lines.length; at += 2) {
    const [name, value = ""] = [lines[at], lines[at + 1]];
    if (name === "age" || name === "x-vercel-id" || name === "cache-status") continue;
    for (const line of typeof value === "string" ? [value] : value) head += `${name}: ${line}\r\n`;
  }
  head += `Connection: keep-alive\r\nKeep-Alive: timeout=${keepAliveSeconds}\r\n`;
  return detached(`${head}cache-status: ${String(cacheStatus).replace(/; ttl=\d+$/, "")}`);
}

/** A route may have set or removed a header that Node.js or the edge would otherwise write. */
function editsWhatVaries({ edits }: RoutedRequest): boolean {
  return edits.atDelivery.some(
    ({ key }) => typeof key !== "string" || /^(age|content-length)$/i.test(key),
  );
}

/** The memo of a request that has just been answered, if it was a hit that can be repeated. */
export function makeMemo(
  request: CacheRequest,
  fields: Fields,
  output: Output,
  log: ProjectLog,
  keepAliveSeconds: number,
): Memo | undefined {
  const { site, region, method, destination, decidedBy, matchedRules } = request;
  const { scheme, host, target } = request.asked;
  const { copy, status, headers, outcome, lookup } = output;
  if (!copy || outcome.result !== "HIT" || request.gated) return undefined;
  // The request's line, which would be the memo's key, holds a bypass secret.
  if (request.askedSite.gate?.protection && target !== request.message.url) return undefined;
  const countable = countableOf(request, { output }, status);
  const { entry, body } = copy;
  const reading = readingOf(request, entry);
  const hasDirectives = site.policy.directives(request.headers, site.project) !== NO_DIRECTIVES;
  if (reading === null || hasDirectives || editsWhatVaries(request)) return undefined;
  // A HEAD's own copy gives way to a GET's as soon as there is one.
  if (method === "HEAD" && lookup?.baseKey !== undefined) return undefined;
  if (!region.store.isUniform(entry.baseKey)) return undefined;
  // A repeat takes some microseconds, which is less than it would cost to measure.
  countable.firstByteMs = 0;
  // The firewall judges each repeat by itself.
  countable.firewall = undefined;
  return {
    reading,
    read: reading ? detached(read(fields, reading)) : "",
    region,
    marks: site.marks,
    entryKey: entry.key,
    fetchOrder: entry.fetchOrder,
    body: countable.bytes > 0 ? new WeakRef(body) : undefined,
    mixings: region.store.mixings,
    written:
      lookup?.lastWrite === undefined
        ? undefined
        : { host, target: writtenTarget(request), last: lookup.lastWrite },
    head: fixedHead(status, headers, keepAliveSeconds),
    hasTtl: outcome.ttlSeconds !== undefined,
    needsDate: headers.date === undefined,
    site: request.askedSite,
    log,
    line: { method, scheme, host, target },
    matched: undefined,
    facts: {
      routed: { site, destination, decidedBy, matchedRules },
      reason: outcome.reason,
      head: output.head === entry ? undefined : output.head,
    },
    demand: entry.demand,
    countable,
    hits: 0,
    exchange: undefined,
  };
}

/** The variants of one request that are kept, by `Vary` or by a route's conditions. */
const MAX_VARIANTS = 4;
const MEMO_OVERHEAD_BYTES = 1100;

/** Memos by request, capped in bytes. It keeps two generations, since an exact order of use would cost every hit. */
export class MemoTable {
  private young = new Map<string, Memo[]>();
  private old = new Map<string, Memo[]>();
  private youngBytes = 0;

  constructor(private readonly capacityBytes: number) {}

  get(key: string): Memo[] | undefined {
    const young = this.young.get(key);
    if (young) return young;
    const old = this.old.get(key);
    if (old) this.set(key, old);
    return old;
  }

  add(key: string, memo: Memo): void {
    const others = this.young.get(key)?.filter(({ read }) => read !== memo.read) ?? [];
    this.set(key, [memo, ...others].slice(0, MAX_VARIANTS));
  }

  private set(key: string, memos: Memo[]): void {
    const bytes = (list: Memo[] = []) =>
      list.reduce(
        (sum, { head, read }) =>
          sum + MEMO_OVERHEAD_BYTES + 2 * key.length + head.length + read.length,
        0,
      );
    if (this.youngBytes > this.capacityBytes / 2) {
      this.old = this.young;
      this.young = new Map();
      this.youngBytes = 0;
    }
    this.youngBytes += bytes(memos) - bytes(this.young.get(key));
    this.young.set(detached(key), memos);
  }
}
