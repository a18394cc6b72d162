/**
 * The fast path for hits. It decides nothing itself: it repeats the answer that the long way gave to a
 * request with the same deciding lines, for as long as the routing is the same and the entry is fresh.
 * Admission is never repeated: each request to a site with a gate is admitted by itself.
 */

import type { IncomingMessage } from "node:http";
import { setImmediate } from "node:timers/promises";
import { ACME_CHALLENGE_PATH } from "@/lib/protocol/log/certificates";
import type { Capacity } from "../../budgets/capacity";
import type { CacheRequest } from "../../cache/region";
import type { Output } from "../../cache/reply";
import type { AccessLog } from "../../features/access-log/access-log";
import type { Recorder } from "../../features/traffic/recorder";
import { ADMITTED } from "../../model/admission";
import type { LocationSources } from "../../model/client-location";
import { type AgedHead, ageSeconds } from "../../model/entry";
import { newRequestId } from "../../model/request-id";
import type { Follower } from "../../state/follower";
import type { EdgeState } from "../../state/state";
import { type Admitter, admitHit } from "./admit-hit";
import { ClientHits } from "./client-hits";
import { DiskMemos } from "./disk-memos";
import { type Downstream, downstreamOf, type Stamp } from "./downstream";
import { logAccessHit } from "./log-access-hit";
import { headersOf, logHit } from "./log-hit";
import {
  isFresh,
  isRouted,
  type Memo,
  MemoTable,
  makeMemo,
  type Routing,
  read,
  readsLocation,
} from "./memo";
import type { Head } from "./read-head";

const NO_BODY = Buffer.alloc(0);

/** About a millisecond's work. */
const SWEPT_AT_ONCE = 2000;

/** The head of a memo's copy, if that is still stored and fresh. */
function freshEntry(memo: Memo, nowMs: number): AgedHead | undefined {
  const { store, image } = memo;
  const entry = store.get(memo.entryKey);
  if (entry?.fetchOrder !== memo.fetchOrder || store.mixings !== memo.mixings) return;
  // Two fetches of an image may have one number, but never one purge status.
  if (image && image.purgeStatus !== entry.purgeStatus) return;
  const head = image ?? entry;
  return isFresh(memo, head, nowMs) ? head : undefined;
}

function stampOf(age: number, ttlSeconds: number | undefined, region: string, id: string): Stamp {
  return {
    age,
    ttl: ttlSeconds === undefined ? "" : `; ttl=${ttlSeconds}`,
    id: `${region}::${id}`,
  };
}

/** The memos that were made under one snapshot. */
interface Memos {
  state: EdgeState;
  table: MemoTable;
  onDisk: DiskMemos;
  /** The state's `routing` when the last sweep began. */
  sweptAt: object;
}

interface FastServices extends LocationSources {
  capacity: Capacity;
  follower: Follower;
  traffic: Recorder;
  accessLog?: AccessLog;
}

export class FastPath {
  /** How many requests it has answered: in all, and of some kinds. `afterChange` counts memos that outlived a change. */
  readonly answered = { all: 0, tls: 0, h2: 0, images: 0, fromDisk: 0, afterChange: 0 };
  private memos: Memos | undefined;
  private uncounted: Memo[] = [];
  private readonly clients: ClientHits;

  constructor(
    private readonly edge: FastServices,
    private readonly admit: Admitter,
  ) {
    this.clients = new ClientHits(edge.traffic, edge.options.trustedProxies);
    edge.traffic.gather = (most) => this.count(most);
  }

  /** Call when the long way has ended a response. */
  finished(message: IncomingMessage): void {
    downstreamOf(message)?.finished();
  }

  /** Keeps a memo of an answer that can be repeated. `found` is from when the request's site was found. */
  remember(
    request: CacheRequest,
    found: Pick<Routing, "routing" | "hostname">,
    output: Output,
  ): void {
    const { message, askedSite, asked } = request;
    const downstream = output.copy && downstreamOf(message);
    if (!output.copy || !downstream) return;
    // The key comes from the request itself. Pipelined responses do not always close in order.
    const head = downstream.headOf(message);
    const key = head && downstream.keyOf(head);
    const memos = this.currentMemos();
    if (!head || !key || request.state !== memos?.state) return;
    // A stream that has been reset no longer shows its socket, and so passes for a plain one.
    if (downstream.isSecure && asked.scheme !== "https") return;
    // A certificate file that covers the name may come at any time, and begins the redirect.
    if (askedSite.project.redirectToHttps && asked.scheme === "http") return;
    // So may a challenge, which comes before any site.
    if (asked.target.startsWith(ACME_CHALLENGE_PATH)) return;
    if (this.edge.geoip && readsLocation(request, output.copy.entry)) return;
    const log = this.edge.traffic.log(askedSite.project.id);
    const memo = makeMemo(request, found, { downstream, fields: head.fields }, output, log);
    if (!memo || !isRouted(memo, memos.state)) return;
    if (memo.image || request.region.store.peek(memo.entryKey)) memos.table.add(key, memo);
    else memos.onDisk.add(key, memo, request, output);
  }

  private currentMemos(): Memos | undefined {
    const { state } = this.edge.follower;
    if (state !== this.memos?.state) {
      this.memos = state && {
        state,
        table: new MemoTable(this.edge.capacity.memoBytes),
        onDisk: new DiskMemos(state.disk, this.edge.accessLog !== undefined),
        sweptAt: state.routing,
      };
    }
    return this.memos;
  }

  private find({ table, state }: Memos, key: string, { fields }: Head): Memo | undefined {
    const memos = table.get(key);
    if (!memos) return undefined;
    for (const memo of memos) {
      if (memo.reading && read(fields, memo.reading) !== memo.read) continue;
      if (memo.routing === state.routing) return memo;
      if (!isRouted(memo, state)) continue;
      this.answered.afterChange++;
      return memo;
    }
    return undefined;
  }

  /** Answers from a memo if it can, and says whether it did. */
  readonly answer = (head: Head, connection: Downstream): boolean => {
    const memos = this.currentMemos();
    const key = connection.keyOf(head);
    if (!memos || key === undefined || !this.edge.follower.isCurrent) return false;
    const { state } = memos;
    const memo = this.find(memos, key, head);
    if (!memo) return this.answerFromDisk(memos, key, head, connection);
    const nowMs = state.nowMs();
    const entry = freshEntry(memo, nowMs);
    const body = memo.body ? memo.body.deref() : NO_BODY;
    if (!entry || !body) return this.answerFromDisk(memos, key, head, connection);
    const beganAt = memo.log.allowance.hits >= 1 ? performance.now() : undefined;
    const headers =
      beganAt === undefined ? undefined : (head.fields.parsed ?? headersOf(head.fields));
    if (beganAt !== undefined && !headers) return false;
    const admission = memo.site.gate
      ? admitHit(this.edge, this.admit, connection, head.fields, memo, state)
      : ADMITTED;
    if (!admission) return false;

    const age = ageSeconds(entry, nowMs);
    const ttlSeconds = memo.hasTtl ? entry.terms.lifetime.ttlSeconds - age : undefined;
    const [regionName, id] = [memo.region.name, newRequestId()];
    const stamp = stampOf(age, ttlSeconds, regionName, id);
    connection.send(memo.head, stamp, body, memo.facts.routed.site.project.id);
    if (beganAt !== undefined && headers && memo.log.admit("hits")) {
      const message = { method: memo.line.method, headers, socket: connection.socket };
      const { peer } = connection;
      const request = { message, id, regionName, peer, beganAt, firewall: admission.matches };
      logHit(this.edge, request, { memo, entry, ttlSeconds }, state.wallClock());
    }
    if (this.edge.accessLog) logAccessHit(this.edge, connection, head.fields, memo, id);
    if (memo.hits++ === 0) this.uncounted.push(memo);
    this.clients.add(connection, head.fields, memo.site, regionName, admission.matches);
    if (memo.image) this.answered.images++;
    this.countAnswer(connection);
    return true;
  };

  private answerFromDisk(memos: Memos, key: string, head: Head, connection: Downstream): boolean {
    const { state } = memos;
    const nowMs = state.nowMs();
    const hit = memos.onDisk.find(key, head.fields, state, nowMs);
    if (!hit) return false;
    const { memo, entry, body } = hit;
    const { site, region } = hit.shape;
    const { line } = memo;
    const admission = site.gate
      ? line &&
        admitHit(this.edge, this.admit, connection, head.fields, { site, region, line }, state)
      : ADMITTED;
    if (!admission) return false;
    const age = ageSeconds(entry, nowMs);
    const ttlSeconds = memo.hasTtl ? entry.terms.lifetime.ttlSeconds - age : undefined;
    const id = newRequestId();
    connection.send(memo.head, stampOf(age, ttlSeconds, region.name, id), body, site.project.id);
    if (this.edge.accessLog && line)
      logAccessHit(
        this.edge,
        connection,
        head.fields,
        { line, countable: memo.countable, site, region },
        id,
      );
    this.edge.traffic.tally(site, region.name).count(memo.countable, state.wallClock());
    this.clients.add(connection, head.fields, site, region.name, admission.matches);
    this.answered.fromDisk++;
    this.countAnswer(connection);
    return true;
  }

  private countAnswer({ protocol, isSecure }: Downstream): void {
    this.answered.all++;
    if (protocol === "HTTP/2.0") this.answered.h2++;
    else if (isSecure) this.answered.tls++;
  }

  /** Lets go of the memos whose sites have been replaced, even if no request comes. They would keep all of a site's tables. */
  private async sweep(): Promise<void> {
    const memos = this.currentMemos();
    if (!memos || memos.sweptAt === memos.state.routing) return;
    const { state, table, onDisk } = memos;
    memos.sweptAt = state.routing;
    onDisk.sweep(state);
    let swept = 0;
    for (const _ of table.sweep((memo) => isRouted(memo, state)))
      if (++swept % SWEPT_AT_ONCE === 0) await setImmediate();
  }

  private count(most = Infinity): number {
    const nowMs = this.edge.follower.state?.wallClock() ?? 0;
    for (const memo of this.uncounted.splice(0, most)) {
      this.edge.traffic.tally(memo.site, memo.region.name).count(memo.countable, nowMs, memo.hits);
      memo.demand?.add(memo.hits, nowMs);
      memo.hits = 0;
    }
    this.clients.gather();
    void this.sweep();
    return this.uncounted.length;
  }
}
