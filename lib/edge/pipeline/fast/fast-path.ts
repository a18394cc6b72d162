/**
 * The fast path for hits. It decides nothing itself: it repeats the answer that the long way gave to a
 * request with the same deciding lines, for as long as the routing is the same and the entry is fresh.
 * Admission is never repeated: each request to a site with a gate is admitted by itself.
 */

import type { IncomingMessage, Server } from "node:http";
import { isInRanges } from "@/lib/protocol/http/addresses";
import type { Capacity } from "../../budgets/capacity";
import type { CacheRequest } from "../../cache/region";
import type { Output } from "../../cache/reply";
import type { AccessLog } from "../../features/access-log/access-log";
import type { Recorder } from "../../features/traffic/recorder";
import { ADMITTED } from "../../model/admission";
import type { LocationSources } from "../../model/client-location";
import { ageSeconds, type Entry } from "../../model/entry";
import type { LogState } from "../../model/request";
import { newRequestId } from "../../model/request-id";
import type { Follower } from "../../state/follower";
import { type Admitter, admitHit } from "./admit-hit";
import { ClientHits } from "./client-hits";
import { Connection } from "./connection";
import { DiskMemos } from "./disk-memos";
import { logAccessHit } from "./log-access-hit";
import { headersOf, logHit } from "./log-hit";
import { isFresh, type Memo, MemoTable, makeMemo, read, readsLocation } from "./memo";
import { type Head, headOf } from "./read-head";

const NO_BODY = Buffer.alloc(0);

function keyOf({ line, fields }: Head, { isTrusted }: Connection): string | undefined {
  if (fields.deciding === undefined) return undefined;
  return isTrusted ? `${line}${fields.deciding}\r\n` : line + fields.deciding;
}

function freshEntry(memo: Memo, nowMs: number): Entry | undefined {
  const { region } = memo;
  const entry = region.store.get(memo.entryKey);
  if (entry?.fetchOrder !== memo.fetchOrder || region.store.mixings !== memo.mixings) return;
  return isFresh(memo, entry, nowMs) ? entry : undefined;
}

let date = { second: 0, line: "" };

function dateLine(): string {
  const second = Math.floor(Date.now() / 1000);
  if (second !== date.second) date = { second, line: `\r\nDate: ${new Date().toUTCString()}` };
  return date.line;
}

function wholeHead(
  { head, needsDate }: Pick<Memo, "head" | "needsDate">,
  ttlSeconds: number | undefined,
  age: number,
  regionName: string,
  id: string,
): string {
  const ttl = ttlSeconds === undefined ? "" : `; ttl=${ttlSeconds}`;
  const date = needsDate ? dateLine() : "";
  return `${head}${ttl}\r\nage: ${age}\r\nx-vercel-id: ${regionName}::${id}${date}\r\n\r\n`;
}

interface FastServices extends LocationSources {
  capacity: Capacity;
  follower: Follower;
  traffic: Recorder;
  accessLog?: AccessLog;
}

export class FastPath {
  /** How many requests it has answered. */
  answered = 0;
  answeredFromDisk = 0;
  private table: MemoTable | undefined;
  private diskMemos: DiskMemos | undefined;
  /** The edge's `routing` when the table was begun. */
  private routing: object | undefined;
  private uncounted: Memo[] = [];
  private readonly clients: ClientHits;

  constructor(
    private readonly edge: FastServices,
    private readonly server: Server,
    private readonly admit: Admitter,
  ) {
    this.clients = new ClientHits(edge.traffic, edge.options.trustedProxies);
    edge.traffic.gather = (most) => this.count(most);
    server.on("connection", (socket) => {
      if (socket instanceof Connection)
        socket.isTrusted = isInRanges(socket.remoteAddress ?? "", edge.options.trustedProxies);
    });
  }

  /** Call when the long way has ended a response. */
  finished({ socket }: IncomingMessage): void {
    if (socket instanceof Connection) socket.unanswered--;
  }

  /** Keeps a memo of an answer that can be repeated. `routing` is the edge's when the request was routed. */
  remember(request: CacheRequest, routing: object, output: Output): void {
    const { message, askedSite } = request;
    if (!output.copy || !(message.socket instanceof Connection)) return;
    // The key comes from the request itself. Pipelined responses do not always close in order.
    const head = headOf(message);
    const key = head && keyOf(head, message.socket);
    const table = this.currentTable();
    if (!head || !key || routing !== this.routing) return;
    // A certificate file that covers the name may come at any time, and begins the redirect.
    if (askedSite.project.redirectToHttps && request.asked.scheme === "http") return;
    if (this.edge.geoip && readsLocation(request, output.copy.entry)) return;
    const log = this.edge.traffic.log(askedSite.project.id);
    const memo = makeMemo(request, head.fields, output, log, this.server.keepAliveTimeout / 1000);
    if (!memo) return;
    if (request.region.store.peek(memo.entryKey)) return table.add(key, memo);
    this.diskMemos?.add(key, memo, request, output);
  }

  private currentTable(): MemoTable {
    const { state } = this.edge.follower;
    const routing = state?.routing;
    if (!this.table || routing !== this.routing) {
      this.table = new MemoTable(this.edge.capacity.memoBytes);
      this.diskMemos = state && new DiskMemos(state.disk, this.edge.accessLog !== undefined);
      this.routing = routing;
    }
    return this.table;
  }

  private find(head: Head, connection: Connection): Memo | undefined {
    const key = keyOf(head, connection);
    const memos = key === undefined ? undefined : this.currentTable().get(key);
    if (!memos) return undefined;
    for (const memo of memos)
      if (!memo.reading || read(head.fields, memo.reading) === memo.read) return memo;
    return undefined;
  }

  /** Answers from a memo if it can, and says whether it did. */
  answer(head: Head, connection: Connection): boolean {
    const { state, isCurrent } = this.edge.follower;
    const memo = this.find(head, connection);
    if (!state || !isCurrent) return false;
    if (!memo) return this.answerFromDisk(head, connection, state);
    const nowMs = state.nowMs();
    const entry = freshEntry(memo, nowMs);
    const body = memo.body ? memo.body.deref() : NO_BODY;
    if (!entry || !body) return this.answerFromDisk(head, connection, state);
    const beganAt = memo.log.allowance.hits >= 1 ? performance.now() : undefined;
    const headers = beganAt === undefined ? undefined : headersOf(head.fields);
    if (beganAt !== undefined && !headers) return false;
    const admission = memo.site.gate
      ? admitHit(this.edge, this.admit, connection, head.fields, memo, state)
      : ADMITTED;
    if (!admission) return false;

    const age = ageSeconds(entry, nowMs);
    const ttlSeconds = memo.hasTtl ? entry.terms.lifetime.ttlSeconds - age : undefined;
    const [regionName, id] = [memo.region.name, newRequestId()];
    connection.send(
      wholeHead(memo, ttlSeconds, age, regionName, id),
      body,
      memo.facts.routed.site.project.id,
    );
    if (beganAt !== undefined && headers && memo.log.admit("hits")) {
      const message = { method: memo.line.method, headers, socket: connection };
      const peer = connection.remoteAddress ?? "";
      const request = { message, id, regionName, peer, beganAt, firewall: admission.matches };
      logHit(this.edge, request, { memo, entry, ttlSeconds }, state.wallClock());
    }
    if (this.edge.accessLog) logAccessHit(this.edge, connection, head.fields, memo, id);
    if (memo.hits++ === 0) this.uncounted.push(memo);
    this.clients.add(connection, head.fields, memo.site, regionName, admission.matches);
    this.answered++;
    return true;
  }

  private answerFromDisk(head: Head, connection: Connection, state: LogState): boolean {
    const key = keyOf(head, connection);
    const nowMs = state.nowMs();
    const hit = key !== undefined && this.diskMemos?.find(key, head.fields, nowMs);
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
    connection.send(wholeHead(memo, ttlSeconds, age, region.name, id), body, site.project.id);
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
    this.answered++;
    this.answeredFromDisk++;
    return true;
  }

  private count(most = Infinity): number {
    const nowMs = this.edge.follower.state?.wallClock() ?? 0;
    for (const memo of this.uncounted.splice(0, most)) {
      this.edge.traffic.tally(memo.site, memo.region.name).count(memo.countable, nowMs, memo.hits);
      memo.demand?.add(memo.hits, nowMs);
      memo.hits = 0;
    }
    this.clients.gather();
    // Lets go of the memos of a routing that has been replaced, even if no request comes.
    this.currentTable();
    return this.uncounted.length;
  }
}
