import type { Reason } from "@/lib/protocol/cache/reasons";
import { NO_DIRECTIVES } from "@/lib/protocol/cache/request-policy";
import type { LineMatches } from "@/lib/protocol/firewall/firewall";
import { cookieValue } from "@/lib/protocol/http/cookies";
import type { RequestLine } from "@/lib/protocol/http/request-head";
import { LOCATION_PREFIX } from "@/lib/protocol/regions/regions";
import type { Countable } from "@/lib/protocol/traffic/tally";
import { SMALL_BYTES } from "../../budgets/body-memory";
import { writtenTarget } from "../../cache/cache-key";
import type { CacheRequest, Region } from "../../cache/region";
import type { Heads, Output } from "../../cache/reply";
import type { Answered } from "../../features/traffic/describe-request";
import { countableOf, type ProjectLog } from "../../features/traffic/recorder";
import {
  type AgedHead,
  type Demand,
  entryState,
  type ResponseHead,
  type SharedHead,
  type Validity,
} from "../../model/entry";
import type { Marks } from "../../model/purge-marks";
import type { RoutedRequest } from "../../model/request";
import type { Link, Site } from "../../model/sites";
import type { EdgeState } from "../../state/state";
import type { Downstream, FixedHead } from "./downstream";
import { DECIDING_FIELDS, detached, type Fields, linesNamed, select } from "./read-head";

/** The edge makes these anew for each visitor or request, so equal lines do not mean equal values. */
const PERSONAL_FIELD = /^x-(forwarded-for|real-ip|vercel-forwarded-for|vercel-id)$/;
const COOKIE_LINES = linesNamed(["cookie"]);
const COOKIE_NAME = /\r\ncookie:/gi;

/** What `Vary` and the routes' conditions read of a request, beyond `DECIDING_FIELDS`. */
export interface Reading {
  lines: RegExp | undefined;
  cookies: string[];
}

/** How a request was routed. A change to another project leaves it as it was. */
export interface Routing {
  /** The edge's `routing` when this was last known to hold. */
  routing: object;
  /** The name that was asked for, and its site. */
  hostname: string;
  site: Site;
  /** The other names that were looked up. Absent if they are not all known, and then any change ends the memo. */
  links: readonly Link[] | undefined;
}

/** Whether the long way would still route a memo's request as it did. */
export function isRouted(memo: Routing, { routing, sites }: RoutingState): boolean {
  if (memo.routing === routing) return true;
  if (!sites.stillLeads(memo) || !memo.links?.every((link) => sites.stillLeads(link))) return false;
  memo.routing = routing;
  return true;
}

export type RoutingState = Pick<EdgeState, "routing" | "sites">;

/** A hit, as the long way answered it, and what must still hold for the same answer to be right. */
export interface Memo extends LineMatches, Routing {
  reading: Reading | undefined;
  read: string;
  region: Region;
  marks: Marks;
  /** The entry is looked up each time, and the body held weakly, so that a memo keeps neither in memory. */
  entryKey: string;
  store: Heads;
  /** An optimised image's head, whose lifetime is the deployment's and not the entry's. */
  image: AgedHead | undefined;
  fetchOrder: number;
  body: WeakRef<Buffer> | undefined;
  mixings: number;
  /** Set in a profile that follows writes. */
  written: { host: string; target: string; last: number } | undefined;
  head: FixedHead;
  hasTtl: boolean;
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
export function readsLocation({ consulted }: RoutedRequest, entry: SharedHead): boolean {
  const names = [...entry.terms.vary, ...consulted.map(({ key }) => key)];
  return names.some((name) => name.startsWith(LOCATION_PREFIX));
}

const MAX_READINGS = 1000;
const readings = new Map<string, Reading>();

/** Null if the answer depends on more than the request's lines. */
function readingOf({ consulted }: RoutedRequest, entry: SharedHead): Reading | undefined | null {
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

/** A route may have set or removed a header that Node.js or the edge would otherwise write. */
function editsWhatVaries({ edits }: RoutedRequest): boolean {
  return edits.atDelivery.some(
    ({ key }) => typeof key !== "string" || /^(age|content-length)$/i.test(key),
  );
}

/** The memo of a request that has just been answered, if it was a hit that can be repeated. */
export function makeMemo(
  request: CacheRequest,
  { routing, hostname }: Pick<Routing, "routing" | "hostname">,
  { downstream, fields }: { downstream: Downstream; fields: Fields },
  output: Output,
  log: ProjectLog,
): Memo | undefined {
  const { site, region, method, destination, decidedBy, matchedRules } = request;
  const { scheme, host, target } = request.asked;
  const { copy, status, outcome, lookup } = output;
  if (!copy || outcome.result !== "HIT" || request.gated) return undefined;
  // The request's line, which would be the memo's key, holds a bypass secret.
  if (request.askedSite.gate?.protection && target !== request.message.url) return undefined;
  const countable = countableOf(request, { output }, status);
  // TLS takes a larger body in slices, beside which the long way costs little.
  if (downstream.isSecure && countable.bytes > SMALL_BYTES) return undefined;
  const { entry, body, image } = copy;
  const store = image?.store ?? region.store;
  const reading = readingOf(request, entry);
  const hasDirectives = site.policy.directives(request.headers, site.project) !== NO_DIRECTIVES;
  if (reading === null || hasDirectives || editsWhatVaries(request)) return undefined;
  // A HEAD's own copy gives way to a GET's as soon as there is one.
  if (method === "HEAD" && lookup?.baseKey !== undefined) return undefined;
  if (!region.store.isUniform(entry.baseKey)) return undefined;
  const head = downstream.fixHead(request.message, output);
  if (!head) return undefined;
  // A repeat takes some microseconds, which is less than it would cost to measure.
  countable.firstByteMs = 0;
  // The firewall judges each repeat by itself.
  countable.firewall = undefined;
  const isLeftToOrigin = destination.kind === "image" && !image;
  return {
    routing,
    hostname,
    site: request.askedSite,
    links: isLeftToOrigin ? undefined : (image?.site ?? site).links,
    reading,
    read: reading ? detached(read(fields, reading)) : "",
    region,
    marks: (image?.site ?? site).marks,
    entryKey: entry.key,
    store,
    image: image?.head,
    fetchOrder: entry.fetchOrder,
    body: countable.bytes > 0 ? new WeakRef(body) : undefined,
    mixings: store.mixings,
    written:
      lookup?.lastWrite === undefined
        ? undefined
        : { host, target: writtenTarget(request), last: lookup.lastWrite },
    head,
    hasTtl: outcome.ttlSeconds !== undefined,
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

function bytesOf(key: string, memos: Memo[] = []): number {
  const each = MEMO_OVERHEAD_BYTES + 2 * key.length;
  return memos.reduce((sum, { head, read }) => sum + each + head.bytes + read.length, 0);
}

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

  /** Drops each memo that fails a test. It yields between keys, and the table may be used meanwhile. */
  *sweep(isKept: (memo: Memo) => boolean): Generator<void> {
    for (const generation of [this.old, this.young]) {
      for (const [key, memos] of generation) {
        if (!memos.every(isKept)) {
          generation.delete(key);
          if (generation === this.young) this.youngBytes -= bytesOf(key, memos);
        }
        yield;
      }
    }
  }

  private set(key: string, memos: Memo[]): void {
    if (this.youngBytes > this.capacityBytes / 2) {
      this.old = this.young;
      this.young = new Map();
      this.youngBytes = 0;
    }
    this.youngBytes += bytesOf(key, memos) - bytesOf(key, this.young.get(key));
    this.young.set(detached(key), memos);
  }
}
