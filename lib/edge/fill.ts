import { Readable } from "node:stream";
import { variantKey } from "@/lib/protocol/cache-key";
import { refreshedHeaders, withValidators } from "@/lib/protocol/conditional";
import { type HeaderMap, headerValue } from "@/lib/protocol/headers";
import type { UnstoredReason } from "@/lib/protocol/reasons";
import { type StorageTerms, storageDecision, visitorHeaders } from "@/lib/protocol/response-policy";
import { withConfiguredHeaders } from "@/lib/protocol/routing/configured-headers";
import { responseTags } from "@/lib/protocol/tags";
import { EdgeError } from "./edge-error";
import { type Entry, entryState, isGone, type SharedHead } from "./entry";
import { type Exchange, originRequest } from "./exchange";
import { logContext, logOriginFailure } from "./log";
import { fetchOrigin, type OriginResponse } from "./origin";
import { untouched } from "./purge-marks";
import { Relay } from "./relay";

export type FillResult =
  /** Anyone whose request it fits may have it. Unless a purge has deleted it, it is being stored. */
  | { kind: "shared"; head: SharedHead; relay: Relay; originStatus: number; stored: boolean }
  /** Only the request that began the fill may have it, and must read or destroy its body. */
  | { kind: "private"; response: OriginResponse; reason: UnstoredReason }
  | { kind: "failed"; error: EdgeError };

export interface FillPlan {
  baseKey: string;
  /** The key under which other requests find this fill: the whole key, as far as it can be guessed. */
  fillKey: string;
  /** The copy that is being renewed. */
  previous?: Entry;
  /** Set when the key's last response was not stored. Such a fill is likely to serve one visitor. */
  unstored?: { reason: UnstoredReason; signal: AbortSignal };
}

/** These say that the origin is in trouble, and nothing about the page. */
function isPassingTrouble(status: number): boolean {
  return status >= 500 || status === 408 || status === 429;
}

/** One origin fetch that may end in the cache. */
export class Fill {
  /** The change number when the fetch began. Every later purge applies to its response. */
  readonly sequence: number;
  /** Resolves once the response's head is known. */
  readonly result: Promise<FillResult>;
  private readonly order: number;

  constructor(
    private readonly exchange: Exchange,
    private readonly plan: FillPlan,
  ) {
    this.sequence = exchange.state.sequence;
    this.order = exchange.region.nextFetchOrder();
    if (!plan.unstored) exchange.region.fills.set(plan.fillKey, this);
    this.result = this.run().catch((error: unknown) => {
      this.withdraw();
      if (!(error instanceof EdgeError)) throw error;
      if (!plan.unstored?.signal.aborted) logOriginFailure(exchange, error);
      return { kind: "failed", error };
    });
  }

  /** Stops further requests from waiting for this fill. */
  withdraw(): void {
    const { fills } = this.exchange.region;
    if (fills.get(this.plan.fillKey) === this) fills.delete(this.plan.fillKey);
  }

  private async run(): Promise<FillResult> {
    const { exchange, plan } = this;
    // After a purge the whole body is fetched: the purge may be meant to mend a wrong validator.
    const validated =
      plan.previous?.standing.invalidated || plan.unstored ? undefined : plan.previous;
    const fetched = await fetchOrigin(exchange.edge.agent, {
      ...originRequest(exchange),
      headers: plan.unstored
        ? exchange.headers
        : withValidators(exchange.headers, validated?.originHeaders),
      signal: plan.unstored?.signal,
    });

    let response = fetched;
    if (fetched.status === 304 && validated) {
      fetched.body.resume();
      response = {
        status: validated.status,
        headers: refreshedHeaders(validated.originHeaders, fetched.headers),
        body: Readable.from([validated.body], { objectMode: false }),
      };
    }

    const headers = withConfiguredHeaders(response, exchange.headers, exchange.edits.atFill);
    const decision = storageDecision(
      { status: response.status, headers },
      exchange.region.store.maxBodyBytes,
    );
    if (!decision.store) return this.keepPrivate(response, decision.reason);
    // A body of unknown length shows that it is too large only after its head has been sent.
    if (plan.unstored?.reason === "too-large" && response.headers["content-length"] === undefined) {
      this.withdraw();
      return { kind: "private", response, reason: "too-large" };
    }
    return this.share(response, this.describe(response, headers, decision.terms), fetched.status);
  }

  private keepPrivate(response: OriginResponse, reason: UnstoredReason): FillResult {
    this.withdraw();
    // A 304 to the visitor's own validators says nothing new about the page.
    if (response.status === 304)
      return { kind: "private", response, reason: this.plan.unstored?.reason ?? reason };
    if (!isPassingTrouble(response.status)) this.noteUnstored(reason);
    return { kind: "private", response, reason };
  }

  /** The origin no longer offers a response for sharing, so the old copy must go too. */
  private noteUnstored(reason: UnstoredReason): void {
    const { region, state, headers } = this.exchange;
    const { baseKey, fillKey } = this.plan;
    if (!region.store.removeOlder(baseKey, headers, this.order)) return;
    region.noteUnstored(fillKey, { reason, sequence: this.sequence, atMs: state.nowMs() });
  }

  private share(response: OriginResponse, head: SharedHead, originStatus: number): FillResult {
    const { edge, region, site, state, headers, method } = this.exchange;
    const isWanted = () => !isGone(entryState(head, site.marks, state.nowMs()));
    region.forgetUnstored(this.plan.fillKey);

    const stall = { timeoutMs: edge.options.originTimeoutMs, sourceMayIdle: false };
    const relay = new Relay(response.body, stall, {
      maxBytes: head.terms.maxBodyBytes,
      budget: edge.budget,
      settle: (body) => {
        this.withdraw();
        if (body === "too-large") this.noteUnstored("too-large");
        if (typeof body === "string" || !isWanted()) return;
        const length = method === "HEAD" ? head.headers["content-length"] : String(body.length);
        region.store.put(
          { ...head, headers: { ...head.headers, "content-length": length }, body },
          headers,
        );
      },
    });
    return { kind: "shared", head, relay, originStatus, stored: isWanted() };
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
    const standing = untouched(this.sequence);
    // Next.js serves a revalidated page once more with its full lifetime, which would undo a purge.
    standing.invalidated = headerValue(headers, "x-nextjs-cache") === "STALE";
    return {
      status: response.status,
      headers: visitorHeaders(headers),
      originHeaders: response.headers,
      tags: exchange.image ? [...tags, ...exchange.image.tags] : tags,
      terms,
      baseKey: plan.baseKey,
      key: variantKey(plan.baseKey, terms.vary, exchange.headers),
      bornAtMs: exchange.state.nowMs() - terms.initialAgeSeconds * 1000,
      fetchOrder: this.order,
      standing,
    };
  }
}
