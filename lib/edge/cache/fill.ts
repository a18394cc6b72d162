import { isOriginFailure } from "@/lib/protocol/cache/freshness";
import { assetTerms } from "@/lib/protocol/cache/hashed-assets";
import type { UnstoredReason } from "@/lib/protocol/cache/reasons";
import type { StorageTerms } from "@/lib/protocol/cache/response-policy";
import { responseTags } from "@/lib/protocol/cache/tags";
import {
  AWAIT_HEADER,
  canAwaitRenewal,
  isStaleInApp,
  predatesPurge,
} from "@/lib/protocol/http/app-headers";
import { chooseEncoding, ENCODINGS, mayCompress } from "@/lib/protocol/http/compression";
import { refreshedHeaders, withValidators } from "@/lib/protocol/http/conditional";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { sourceTags, variantSource } from "@/lib/protocol/images/source";
import { madeBy } from "@/lib/protocol/origins/attempts";
import { withConfiguredHeaders } from "@/lib/protocol/routing/configured-headers";
import { joinChunks, Reservation, SLICE_BYTES } from "../budgets/body-memory";
import { Cancellation, unlessCancelled, unlessOwnerCancelled } from "../model/cancellation";
import { EdgeError, originError } from "../model/edge-error";
import { Demand, type Entry, entryState, isGone, type SharedHead } from "../model/entry";
import { logContext, logOriginFailure } from "../model/log";
import { untouched } from "../model/purge-marks";
import { isAuthorized } from "../model/request";
import { fetchOrigin, isPassingTrouble, originRequest } from "../origin/fetch-origin";
import { takeWhole } from "../origin/origin-body";
import type { OriginResponse } from "../origin/response-reader";
import { scopeOfAsset, variantKey } from "./cache-key";
import { type CacheServices, type FillPlan, findStandIn, usesTiers } from "./fill-plan";
import { fetchProvenance } from "./provenance";
import type { CacheRequest, SharedFill } from "./region";
import { Relay } from "./relay";
import type { FillResult, Tiered } from "./reply";
import { beginSlicing, dropSlices } from "./slice-store";
import { type Detour, type Examined, judgedHeaders, RangeFill } from "./slices/range-fill";

/** Gives nothing if the shield has failed. */
type AskShield = (asker: Cancellation) => Promise<Tiered | undefined>;

type PrivateResult = Extract<FillResult, { kind: "private" }>;

interface Fetched {
  fetched: OriginResponse;
  /** The old copy, if the answer is a 304 to its validators. */
  confirmed: Entry | undefined;
  requestedAtMs: number;
  receivedAtMs: number;
}

/** Of an app that keeps answering with what it rendered before a purge. */
const MAX_FETCHES = 3;

/** One fetch that may end in the cache: from the region's shared tier, or else the shield, or else the origin. */
export class Fill implements SharedFill {
  readonly sequence: number;
  readonly result: Promise<FillResult>;
  readonly usesShield: boolean;
  private readonly order: number;
  private readonly usesTiers: boolean;
  private tiered: Tiered | undefined;
  private isOutdated = false;
  private readonly ranges: RangeFill;
  /** Set once an answer has been of no use, and the origin is asked for another. */
  private isRepeat = false;
  private readonly cancellation = new Cancellation();
  private watchers = 0;
  /** `unwatched` while it goes on with nobody waiting, and so counts against its project's share of those. */
  private phase: "watched" | "unwatched" | "over" = "watched";

  constructor(
    private readonly edge: CacheServices,
    private readonly request: CacheRequest,
    private readonly plan: FillPlan,
    private readonly askShield?: AskShield,
  ) {
    this.sequence = request.state.sequence;
    this.order = request.region.nextFetchOrder();
    if (!plan.unstored && !plan.isApart) request.region.fills.set(plan.fillKey, this);
    this.usesTiers = usesTiers(request, plan);
    this.usesShield = askShield !== undefined;
    this.ranges = new RangeFill(request, plan);
    if (plan.owner) this.watch(plan.owner.cancellation);
    else this.goOnUnwatched();
    this.result = this.run().catch((error: unknown) => {
      this.end();
      if (this.cancellation.isCancelled) return { kind: "failed", error: originError(error) };
      if (!(error instanceof EdgeError)) throw error;
      logOriginFailure(edge.log, request, error);
      return { kind: "failed", error };
    });
  }

  wait(waiter: Cancellation): Promise<FillResult> {
    if (waiter === this.plan.owner?.cancellation) return unlessOwnerCancelled(this.result, waiter);
    this.watch(waiter);
    return unlessCancelled(this.result, waiter);
  }

  withdraw(): void {
    const { fills } = this.request.region;
    if (fills.get(this.plan.fillKey) === this) fills.delete(this.plan.fillKey);
  }

  private watch(watcher: Cancellation): void {
    this.watchers++;
    if (this.phase === "unwatched") this.enter("watched");
    watcher.onCancel(() => --this.watchers === 0 && this.goOnUnwatched());
  }

  /** Goes on when the last visitor has left. Otherwise a page that is slower than its visitors' patience would never be stored. */
  private goOnUnwatched(): void {
    if (this.phase === "over") return;
    if (!this.plan.unstored && this.edge.unwatched.take(this.request.site.project.id))
      return this.enter("unwatched");
    this.end();
    this.cancellation.cancel();
  }

  private enter(phase: Fill["phase"]): void {
    if (this.phase === "unwatched") this.edge.unwatched.giveBack(this.request.site.project.id);
    this.phase = phase;
  }

  /** Nothing more will be stored. What is still to come goes on for as long as it has a reader. */
  private end(): void {
    this.withdraw();
    this.enter("over");
  }

  private async askTiers(): Promise<Tiered | undefined> {
    const { cluster, follower } = this.edge;
    const found = await cluster?.tier.find(this.request, this.plan.lookup, follower);
    return found ?? this.askShield?.(this.cancellation);
  }

  /** The old copy, if a 304 may renew it. A purged one is fetched whole, since its validator may be what is wrong. */
  private revalidatable(): Entry | undefined {
    const { previous, unstored } = this.plan;
    if (!previous || unstored || this.tiered || this.isRepeat) return undefined;
    return this.request.site.marks.isPurged(previous.purgeStatus, previous.tags)
      ? undefined
      : previous;
  }

  private async askOrigin(validated: Entry | undefined): Promise<OriginResponse> {
    const { edge, request, plan, cancellation } = this;
    const asked = this.ranges.headers();
    const headers = plan.unstored ? asked : withValidators(asked, validated?.originHeaders);
    const onInterim = plan.owner?.onInterim;
    const sent = originRequest(edge, request, { headers, cancellation, onInterim });
    sent.prefer = madeBy(validated?.originHeaders);
    for (let fetches = 1; ; fetches++) {
      const fetched = await fetchOrigin(edge.origins, sent);
      this.isOutdated = predatesPurge(sent.position, fetched.headers);
      // A visitor gets a stale page at once. A renewal has no use for one.
      const awaits = !plan.owner && canAwaitRenewal(fetched.headers);
      if (!(this.isOutdated || awaits) || fetches === MAX_FETCHES) return fetched;
      // An outdated answer shared a render that began before a purge. That render has now ended.
      fetched.body.destroy();
      sent.prefer = madeBy(fetched.headers);
      if (awaits) sent.headers = { ...headers, [AWAIT_HEADER]: "1" };
    }
  }

  private async fetch(): Promise<Fetched> {
    const { edge, request } = this;
    const requestedAtMs = request.state.wallClock();
    const hasTiers = !this.isRepeat && (this.usesShield || (this.usesTiers && edge.cluster));
    this.tiered = hasTiers ? await this.askTiers() : undefined;
    // A shield that shares nothing has asked for the visitor's own range.
    if (this.tiered && !this.tiered.lineage) this.ranges.asking = "own";
    let validated = this.revalidatable();
    let fetched = this.tiered?.response ?? (await this.askOrigin(validated));
    if (fetched.status === 304 && validated && !this.revalidatable()) {
      // The copy was purged during the fetch, and the 304 may drop the very tag that the purge names.
      fetched.body.resume();
      validated = undefined;
      fetched = await this.askOrigin(undefined);
    }
    const receivedAtMs = request.state.wallClock();
    // RFC 9110 §6.6.1.
    fetched.headers.date ??= new Date(receivedAtMs).toUTCString();
    const confirmed = fetched.status === 304 ? validated : undefined;
    return { fetched, confirmed, requestedAtMs, receivedAtMs };
  }

  private async run(): Promise<FillResult> {
    const { request, plan, ranges } = this;
    const { fetched, confirmed, requestedAtMs, receivedAtMs } = await this.fetch();
    const { standIn, foundIn } = this.tiered ?? {};
    if (standIn) return { ...this.handToOwner(fetched, "status"), standIn };
    const hasFailed = isOriginFailure(fetched.status);
    if (!hasFailed && !foundIn) request.region.silences.noteAnswer(request);
    // An error that an old copy is to stand in for must not be stored, whatever its lifetime.
    if (hasFailed && findStandIn(request, plan)) return this.keepPrivate(fetched, "status");

    const found = ranges.examine(fetched, receivedAtMs);
    const response = confirmed
      ? await this.refresh(confirmed, fetched)
      : (found?.response ?? fetched);
    const answer = { fetched, response, found, confirmed };
    const headers = withConfiguredHeaders(response, request.headers, request.edits.atFill);
    const decision = request.site.policy.storageDecision(
      { status: response.status, headers: judgedHeaders(answer, headers) },
      {
        capacityBytes: request.region.store.maxBodyBytes,
        isAuthorized: isAuthorized(request),
        requestedAtMs,
        receivedAtMs,
      },
    );
    const detour = decision.store
      ? ranges.ifShared(answer)
      : ranges.ifUnshared(answer, decision.reason);
    if (detour) return this.takeDetour(detour);
    if (!decision.store) return this.keepPrivate(response, decision.reason);
    // A body of unknown length shows that it is too large only after its head has been sent.
    if (plan.unstored === "too-large" && response.headers["content-length"] === undefined)
      return this.handToOwner(response, "too-large");

    const terms = scopeOfAsset(request)
      ? assetTerms({ status: response.status, headers }, decision.terms)
      : decision.terms;
    const head = this.describe(response, headers, terms);
    head.provenance = fetchProvenance(request, terms.vary, receivedAtMs - requestedAtMs);
    request.region.forgetUnstored(plan.fillKey);
    if (confirmed) return this.confirm(head, confirmed);
    const isSliced = found?.isSliced && request.method === "GET";
    return isSliced ? this.slice(fetched, found, head) : this.share(response, head);
  }

  /** The old copy as a response, with the headers of the 304 that has confirmed it. */
  private async refresh(confirmed: Entry, notModified: OriginResponse): Promise<OriginResponse> {
    const { region, site } = this.request;
    notModified.body.resume();
    return {
      status: confirmed.status,
      headers: refreshedHeaders(confirmed.originHeaders, notModified.headers),
      body: await region.store.read(confirmed, site.project.id),
    };
  }

  private takeDetour(detour: Detour): FillResult | Promise<FillResult> {
    if (detour.unstored) this.noteUnstored(detour.unstored);
    if ("own" in detour) return this.handToOwner(detour.own, detour.reason);
    detour.useless.body.destroy();
    this.ranges.asking = detour.askFor;
    this.isRepeat = true;
    return this.run();
  }

  private slice(fetched: OriginResponse, found: Examined, head: SharedHead): FillResult {
    const stored = this.isWanted(head);
    const put = (entry: Entry) => stored && this.put(entry);
    const entry = beginSlicing(this.edge, this.request, head, found, put);
    if (!entry) return this.handToOwner(found.response, "no-room");
    this.end();
    const foundIn = this.tiered?.foundIn;
    return { kind: "stored", head: entry, originStatus: fetched.status, stored, foundIn };
  }

  private handToOwner(response: OriginResponse, reason: UnstoredReason): PrivateResult {
    this.end();
    const discard = () => {
      response.body.destroy();
      this.cancellation.cancel();
    };
    if (this.plan.owner) this.plan.owner.cancellation.onCancel(discard);
    else discard();
    return { kind: "private", response, reason };
  }

  private keepPrivate(response: OriginResponse, reason: UnstoredReason): FillResult {
    // A 304 to the visitor's own validators says nothing new about the page.
    if (response.status === 304) return this.handToOwner(response, this.plan.unstored ?? reason);
    // Nor does the answer to one visitor's credentials.
    if (!isAuthorized(this.request) && !isPassingTrouble(response.status))
      this.noteUnstored(reason);
    return this.handToOwner(response, reason);
  }

  /** The origin no longer offers a response for sharing, so the old copy must go too. */
  private noteUnstored(reason: UnstoredReason): void {
    const { region, state } = this.request;
    const { lookup, fillKey, previous } = this.plan;
    const note = { reason, sequence: this.sequence, atMs: state.nowMs() };
    if (previous) this.edge.cluster?.tier.remove(this.request, previous);
    else if (region.renewUnstored(fillKey, note)) return;
    if (!region.store.removeOlder(lookup.baseKey, lookup.selectors, this.order)) return;
    dropSlices(this.edge, this.request, previous);
    region.noteUnstored(fillKey, note);
  }

  private isWanted(head: SharedHead): boolean {
    const { site, state } = this.request;
    return !isGone(entryState(head, site.marks, state.nowMs()));
  }

  private toEntry(head: SharedHead, body: Buffer): Entry {
    const hasBody = this.request.method !== "HEAD" && head.status !== 204;
    const headers = { ...head.headers };
    if (hasBody) headers["content-length"] = String(body.length);
    const isCompressible = head.isCompressible && mayCompress(headers);
    // After a leading spread, V8 gives each entry a hidden class of its own, which costs every hit.
    return { body, ...head, headers, isCompressible };
  }

  private confirm(head: SharedHead, { body, encoded, purgeStatus, sliced }: Entry): FillResult {
    this.end();
    // Another URL that shares the copy may have been purged, and must not get this body again.
    if (purgeStatus.urlSequence !== undefined)
      head.purgeStatus.urlSequence = purgeStatus.urlSequence;
    const entry = sliced
      ? { ...head, body, sliced, isCompressible: false }
      : Object.assign(this.toEntry(head, body), { encoded });
    const stored = this.isWanted(head);
    if (stored) this.put(entry);
    return { kind: "stored", head: entry, originStatus: 304, stored };
  }

  private share(response: OriginResponse, head: SharedHead): FillResult {
    const { edge } = this;
    const { site, method, headers } = this.request;
    const reservation = new Reservation(edge.bodies, site.project.id);
    const stated = method === "HEAD" ? 0 : response.headers["content-length"];
    const length = stated === undefined ? undefined : Number(stated);
    if (!reservation.resize(length ?? SLICE_BYTES)) return this.handToOwner(response, "no-room");
    const isPlain = length && !head.isCompressible && !headers.range && !this.tiered;
    const whole = isPlain ? takeWhole(response.body) : undefined;
    if (whole) {
      reservation.resize(0);
      return this.storeWhole(head, joinChunks([whole], whole.length));
    }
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
    const encoded = encoding && edge.compressor.stream(this.request, relay, encoding);
    return {
      kind: "arriving",
      head,
      relay,
      encoded,
      originStatus: head.status,
      stored: this.isWanted(head),
      foundIn: this.tiered?.foundIn,
    };
  }

  /** A short body has often come with its head, and then needs no relay. */
  private storeWhole(head: SharedHead, body: Buffer): FillResult {
    this.end();
    const entry = this.toEntry(head, body);
    const stored = this.isWanted(head);
    if (stored) this.store(entry);
    return { kind: "stored", head: entry, originStatus: head.status, stored };
  }

  private put(entry: Entry): boolean {
    const { edge, request, plan } = this;
    const isKept = request.region.store.put(entry, plan.lookup.selectors);
    // Another fetch may have left a note while this body was arriving.
    if (isKept) request.region.forgetUnstored(plan.fillKey);
    request.region.languages.note(entry, plan.lookup.selectors);
    // The shared tier has no slices, so a head there would pass for an empty body.
    if (this.usesTiers && this.tiered?.foundIn !== "shared-tier" && !entry.sliced)
      edge.cluster?.tier.put(request, entry);
    return isKept;
  }

  /** Stores an entry, and has it compressed for all the visitors whose key it can have. */
  private store(entry: Entry): void {
    const { site, headers } = this.request;
    if (this.put(entry)) dropSlices(this.edge, this.request, this.plan.previous);
    if (!entry.isCompressible) return;
    const isKeyed = [...site.policy.keyFields, ...entry.terms.vary].includes("accept-encoding");
    for (const encoding of isKeyed ? [chooseEncoding(headers)] : ENCODINGS)
      if (encoding) this.edge.compressor.request(this.request, entry, encoding);
  }

  private describe(response: OriginResponse, headers: HeaderMap, terms: StorageTerms): SharedHead {
    const { request, plan } = this;
    const { tags, dropped } = responseTags(headers, request.site.settings.tagHeaders);
    if (dropped.length > 0) {
      this.edge.log.warn(
        { ...logContext(request), dropped: dropped.length, first: dropped[0]?.slice(0, 300) },
        "Ignored cache tags that are over the limits",
      );
    }
    const lineage = this.tiered?.lineage;
    const purgeStatus = untouched(lineage?.sequence ?? this.sequence);
    // Next.js serves a revalidated page once more with its full lifetime, which would undo a purge.
    purgeStatus.invalidated = this.isOutdated || lineage?.invalidated || isStaleInApp(headers);
    // A rewrite may lead to another server's image endpoint.
    const source = variantSource(request.target);
    const imageTags = request.imageTags ?? (source ? sourceTags(source) : []);
    return {
      status: response.status,
      headers: request.site.policy.visitorHeaders(headers),
      originHeaders: response.headers,
      tags: imageTags.length > 0 ? [...tags, ...imageTags] : tags,
      terms,
      baseKey: plan.lookup.baseKey,
      key: variantKey(plan.lookup.baseKey, terms.vary, plan.lookup.selectors),
      bornAtMs: lineage?.bornAtMs ?? request.state.nowMs() - terms.initialAgeSeconds * 1000,
      fetchOrder: this.order,
      isCompressible: request.method === "GET" && response.status !== 204 && mayCompress(headers),
      purgeStatus,
      demand: plan.previous?.demand ?? new Demand(),
    };
  }
}
