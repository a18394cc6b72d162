import { isOriginFailure } from "@/lib/protocol/cache/freshness";
import type { TierReason, UnstoredReason } from "@/lib/protocol/cache/reasons";
import type { StorageTerms } from "@/lib/protocol/cache/response-policy";
import { responseTags } from "@/lib/protocol/cache/tags";
import { predatesPurge } from "@/lib/protocol/http/app-headers";
import { chooseEncoding, ENCODINGS, mayCompress } from "@/lib/protocol/http/compression";
import { refreshedHeaders, withValidators } from "@/lib/protocol/http/conditional";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import { sourceTags, variantSource } from "@/lib/protocol/images/source";
import { withConfiguredHeaders } from "@/lib/protocol/routing/configured-headers";
import { Reservation, SLICE_BYTES } from "../budgets/body-memory";
import { Cancellation, unlessCancelled } from "../model/cancellation";
import { Demand } from "../model/demand";
import { EdgeError, originError } from "../model/edge-error";
import { canCoverError, type Entry, entryState, isGone, type SharedHead } from "../model/entry";
import { logContext, logOriginFailure } from "../model/log";
import { untouched } from "../model/purge-marks";
import { type Exchange, isAuthorized, originRequest } from "../model/request";
import { fetchOrigin, type OriginResponse } from "../origin/fetch-origin";
import type { InterimListener } from "../origin/response-reader";
import { askShield } from "./ask-shield";
import { variantKey } from "./cache-key";
import { chooseShield, type Shield } from "./choose-shield";
import type { EncodedStream } from "./compressor";
import type { Lookup } from "./lookup";
import { fetchProvenance } from "./provenance";
import { Relay } from "./relay";
import { mayUseTiers, type Tiered } from "./tiered";

/** Anyone whose request it fits may have it. Unless a purge has deleted it, it is being stored. */
interface Shareable {
  originStatus: number;
  stored: boolean;
  /** Set if another tier had it, so that the origin was not asked. */
  foundIn?: TierReason;
}

export type FillResult =
  | (Shareable & { kind: "shared"; head: SharedHead; relay: Relay; encoded?: EncodedStream })
  /** The origin said 304, so the old bodies serve on under a new head. */
  | (Shareable & { kind: "confirmed"; head: Entry })
  /** Only the request that began the fill may have it. */
  | { kind: "private"; response: OriginResponse; reason: UnstoredReason }
  | { kind: "failed"; error: EdgeError };

export interface FillPlan {
  lookup: Lookup;
  /** The key under which other requests find this fill: the whole key, as far as it can be guessed. */
  fillKey: string;
  /** The copy that is being renewed. */
  previous?: Entry;
  /** Set when the key's last response was not stored. Such a fill is likely to serve one visitor. */
  unstored?: UnstoredReason;
  /** Of the request that it is made for. A renewal in the background has none. */
  owner?: Cancellation;
  onInterim?: InterimListener;
  /** Nobody is to wait for this fill. */
  isApart?: boolean;
  /** It is made for another region, and so goes to no shield itself. */
  isShield?: boolean;
}

/** Of an app that keeps answering with what it rendered before a purge. */
const MAX_FETCHES = 3;

/** These say that the origin is in trouble, and nothing about the page. */
function isPassingTrouble(status: number): boolean {
  return status >= 500 || status === 408 || status === 429;
}

/** One fetch that may end in the cache: from the region's shared tier, or else the shield, or else the origin. */
export class Fill {
  /** The change number when the fetch began. Every later purge applies to its response. */
  readonly sequence: number;
  /** Resolves once the response's head is known. */
  readonly result: Promise<FillResult>;
  readonly shield: Shield | undefined;
  private readonly order: number;
  private readonly usesTiers: boolean;
  private tiered: Tiered | undefined;
  private isOutdated = false;
  private readonly cancellation = new Cancellation();
  private watchers = 0;
  /** `unwatched` while it goes on with nobody waiting, and so counts against its project's share of those. */
  private phase: "watched" | "unwatched" | "over" = "watched";

  constructor(
    private readonly exchange: Exchange,
    private readonly plan: FillPlan,
  ) {
    this.sequence = exchange.state.sequence;
    this.order = exchange.region.nextFetchOrder();
    const isShared = !plan.unstored && !plan.isApart;
    if (isShared) exchange.region.fills.set(plan.fillKey, this);
    this.usesTiers = isShared && mayUseTiers(exchange, plan.lookup);
    this.shield =
      this.usesTiers && !plan.isShield ? chooseShield(exchange, plan.lookup.baseKey) : undefined;
    if (plan.owner) this.watch(plan.owner);
    else this.goOnUnwatched();
    this.result = this.run().catch((error: unknown) => {
      this.end();
      if (this.cancellation.isCancelled) return { kind: "failed", error: originError(error) };
      if (!(error instanceof EdgeError)) throw error;
      logOriginFailure(exchange, error);
      return { kind: "failed", error };
    });
  }

  /** The result, for the request that began the fill or for another. Rejects with `CANCELLED` if that one leaves. */
  wait(waiter: Cancellation): Promise<FillResult> {
    if (waiter !== this.plan.owner) this.watch(waiter);
    return unlessCancelled(this.result, waiter);
  }

  /** Stops further requests from waiting for this fill. */
  withdraw(): void {
    const { fills } = this.exchange.region;
    if (fills.get(this.plan.fillKey) === this) fills.delete(this.plan.fillKey);
  }

  private watch(watcher: Cancellation): void {
    this.watchers++;
    if (this.phase === "unwatched") this.enter("watched");
    watcher.onCancel(() => --this.watchers === 0 && this.goOnUnwatched());
  }

  /** A page that is slower than its visitors' patience would never be stored if each took its fetch along. */
  private goOnUnwatched(): void {
    if (this.phase === "over") return;
    const { edge, site } = this.exchange;
    if (!this.plan.unstored && edge.unwatched.take(site.project.id)) return this.enter("unwatched");
    this.end();
    this.cancellation.cancel();
  }

  private enter(phase: Fill["phase"]): void {
    const { edge, site } = this.exchange;
    if (this.phase === "unwatched") edge.unwatched.giveBack(site.project.id);
    this.phase = phase;
  }

  /** Nothing more will be stored. What is still to come goes on for as long as it has a reader. */
  private end(): void {
    this.withdraw();
    this.enter("over");
  }

  private async askTiers(): Promise<Tiered | undefined> {
    const { exchange, plan, shield } = this;
    const found = await exchange.edge.cluster?.tier.find(exchange, plan.lookup);
    return found ?? (shield && askShield(exchange, shield, this.cancellation));
  }

  /** The old copy, if a 304 may renew it. A purged one is fetched whole, since its validator may be what is wrong. */
  private revalidatable(): Entry | undefined {
    const { previous, unstored } = this.plan;
    if (!previous || unstored || this.tiered) return undefined;
    return this.exchange.site.marks.isPurged(previous.purgeStatus, previous.tags)
      ? undefined
      : previous;
  }

  private async askOrigin(validated: Entry | undefined): Promise<OriginResponse> {
    const { exchange, plan } = this;
    const sent = plan.unstored
      ? exchange.headers
      : withValidators(exchange.headers, validated?.originHeaders);
    const { cancellation } = this;
    const { onInterim } = plan;
    const request = originRequest(exchange, { headers: sent, cancellation, onInterim });
    for (let fetches = 1; ; fetches++) {
      const fetched = await fetchOrigin(exchange.edge.origins, request);
      this.isOutdated = predatesPurge(request.position, fetched.headers);
      if (!this.isOutdated || fetches === MAX_FETCHES) return fetched;
      // The app let this request share a render that began before a purge. That render has now ended.
      fetched.body.destroy();
    }
  }

  private async run(): Promise<FillResult> {
    const { exchange, plan } = this;
    const requestedAtMs = exchange.state.wallClock();
    if (this.shield || (this.usesTiers && exchange.edge.cluster))
      this.tiered = await this.askTiers();
    let validated = this.revalidatable();
    let fetched = this.tiered?.response ?? (await this.askOrigin(validated));
    if (fetched.status === 304 && validated && !this.revalidatable()) {
      // The copy was purged during the fetch, and the 304 may drop the very tag that the purge names.
      fetched.body.resume();
      validated = undefined;
      fetched = await this.askOrigin(undefined);
    }

    const receivedAtMs = exchange.state.wallClock();
    // RFC 9110 §6.6.1.
    fetched.headers.date ??= new Date(receivedAtMs).toUTCString();
    if (this.isCovered(fetched.status)) return this.keepPrivate(fetched, "status");

    const confirmed = fetched.status === 304 ? validated : undefined;
    let response = fetched;
    if (confirmed) {
      fetched.body.resume();
      response = {
        status: confirmed.status,
        headers: refreshedHeaders(confirmed.originHeaders, fetched.headers),
        body: exchange.edge.bodies.stream(exchange.site.project.id, confirmed.body),
      };
    }

    const headers = withConfiguredHeaders(response, exchange.headers, exchange.edits.atFill);
    const decision = exchange.site.policy.storageDecision(
      { status: response.status, headers },
      {
        capacityBytes: exchange.region.store.maxBodyBytes,
        isAuthorized: isAuthorized(exchange),
        requestedAtMs,
        receivedAtMs,
      },
    );
    if (!decision.store) return this.keepPrivate(response, decision.reason);
    // A body of unknown length shows that it is too large only after its head has been sent.
    if (plan.unstored === "too-large" && response.headers["content-length"] === undefined)
      return this.handToOwner(response, "too-large");
    const head = this.describe(response, headers, decision.terms);
    head.provenance = fetchProvenance(exchange, decision.terms.vary, receivedAtMs - requestedAtMs);
    exchange.region.forgetUnstored(plan.fillKey);
    return confirmed ? this.confirm(head, confirmed) : this.share(response, head);
  }

  /** An error that the old copy is to stand in for must not replace it, whatever its lifetime. */
  private isCovered(status: number): boolean {
    const { previous } = this.plan;
    const { site, state } = this.exchange;
    return (
      isOriginFailure(status) && !!previous && canCoverError(previous, site.marks, state.nowMs())
    );
  }

  private handToOwner(response: OriginResponse, reason: UnstoredReason): FillResult {
    this.end();
    const discard = () => {
      response.body.destroy();
      this.cancellation.cancel();
    };
    if (this.plan.owner) this.plan.owner.onCancel(discard);
    else discard();
    return { kind: "private", response, reason };
  }

  private keepPrivate(response: OriginResponse, reason: UnstoredReason): FillResult {
    // A 304 to the visitor's own validators says nothing new about the page.
    if (response.status === 304) return this.handToOwner(response, this.plan.unstored ?? reason);
    // Nor does the answer to a range, or to one visitor's credentials.
    const isOwn =
      ([206, 416].includes(response.status) && this.plan.isApart) || isAuthorized(this.exchange);
    if (!isOwn && !isPassingTrouble(response.status)) this.noteUnstored(reason);
    return this.handToOwner(response, reason);
  }

  /** The origin no longer offers a response for sharing, so the old copy must go too. */
  private noteUnstored(reason: UnstoredReason): void {
    const { edge, region, state } = this.exchange;
    const { lookup, fillKey, previous } = this.plan;
    if (previous) edge.cluster?.tier.remove(this.exchange, previous);
    if (!region.store.removeOlder(lookup.baseKey, lookup.selectors, this.order)) return;
    region.noteUnstored(fillKey, { reason, sequence: this.sequence, atMs: state.nowMs() });
  }

  private isWanted(head: SharedHead): boolean {
    const { site, state } = this.exchange;
    return !isGone(entryState(head, site.marks, state.nowMs()));
  }

  private toEntry(head: SharedHead, body: Buffer): Entry {
    const hasBody = this.exchange.method !== "HEAD" && head.status !== 204;
    const headers = { ...head.headers };
    if (hasBody) headers["content-length"] = String(body.length);
    return { ...head, headers, body, isCompressible: head.isCompressible && mayCompress(headers) };
  }

  private confirm(head: SharedHead, { body, encoded }: Entry): FillResult {
    this.end();
    const entry = { ...this.toEntry(head, body), encoded };
    const stored = this.isWanted(head);
    if (stored) this.put(entry);
    return { kind: "confirmed", head: entry, originStatus: 304, stored };
  }

  private share(response: OriginResponse, head: SharedHead): FillResult {
    const { edge, site, method, headers } = this.exchange;
    const reservation = new Reservation(edge.bodies, site.project.id);
    const stated = method === "HEAD" ? 0 : response.headers["content-length"];
    const length = stated === undefined ? undefined : Number(stated);
    if (!reservation.resize(length ?? SLICE_BYTES)) return this.handToOwner(response, "no-room");
    this.cancellation.onCancel(() => response.body.destroy());
    const stall = { timeoutMs: edge.options.originTimeoutMs, sourceMayIdle: false };
    const relay = new Relay(response.body, stall, {
      maxBytes: head.terms.maxBodyBytes,
      length,
      reservation,
      log: edge.log,
      settle: (body) => {
        this.end();
        if (body === "too-large") this.noteUnstored("too-large");
        const isKept = typeof body !== "string" && this.isWanted(head);
        const entry = isKept ? this.toEntry(head, body) : undefined;
        encoded?.attach(entry);
        if (entry) this.store(entry);
      },
    });
    const encoding = head.isCompressible ? chooseEncoding(headers) : undefined;
    const encoded = encoding && edge.compressor.stream(this.exchange, relay, encoding);
    return {
      kind: "shared",
      head,
      relay,
      encoded,
      originStatus: head.status,
      stored: this.isWanted(head),
      foundIn: this.tiered?.foundIn,
    };
  }

  private put(entry: Entry): void {
    const { exchange, plan } = this;
    exchange.region.store.put(entry, plan.lookup.selectors);
    if (this.usesTiers && this.tiered?.foundIn !== "shared-tier")
      exchange.edge.cluster?.tier.put(exchange, entry);
  }

  /** Stores an entry, and has it compressed for all the visitors whose key it can have. */
  private store(entry: Entry): void {
    const { edge, site, headers } = this.exchange;
    this.put(entry);
    if (!entry.isCompressible) return;
    const isKeyed = [...site.policy.keyFields, ...entry.terms.vary].includes("accept-encoding");
    for (const encoding of isKeyed ? [chooseEncoding(headers)] : ENCODINGS)
      if (encoding) edge.compressor.request(this.exchange, entry, encoding);
  }

  private describe(response: OriginResponse, headers: HeaderMap, terms: StorageTerms): SharedHead {
    const { exchange, plan } = this;
    const { tags, dropped } = responseTags(headers);
    if (dropped.length > 0) {
      exchange.edge.log.warn(
        { ...logContext(exchange), dropped: dropped.length, first: dropped[0]?.slice(0, 300) },
        "Ignored cache tags that are over the limits",
      );
    }
    const lineage = this.tiered?.lineage;
    const purgeStatus = untouched(lineage?.sequence ?? this.sequence);
    // Next.js serves a revalidated page once more with its full lifetime, which would undo a purge.
    purgeStatus.invalidated =
      this.isOutdated || lineage?.invalidated || headerValue(headers, "x-nextjs-cache") === "STALE";
    // A rewrite may lead to another server's image endpoint.
    const source = variantSource(exchange.target);
    const imageTags = exchange.image?.tags ?? (source ? sourceTags(source) : []);
    return {
      status: response.status,
      headers: exchange.site.policy.visitorHeaders(headers),
      originHeaders: response.headers,
      tags: imageTags.length > 0 ? [...tags, ...imageTags] : tags,
      terms,
      baseKey: plan.lookup.baseKey,
      key: variantKey(plan.lookup.baseKey, terms.vary, plan.lookup.selectors),
      bornAtMs: lineage?.bornAtMs ?? exchange.state.nowMs() - terms.initialAgeSeconds * 1000,
      fetchOrder: this.order,
      isCompressible: exchange.method === "GET" && response.status !== 204 && mayCompress(headers),
      purgeStatus,
      demand: plan.previous?.demand ?? new Demand(),
    };
  }
}
