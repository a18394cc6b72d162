import { PassThrough } from "node:stream";
import { firstSlice, partHeaders, sliceAt, sliceSpan } from "@/lib/protocol/http/partial";
import type { Cancellation } from "../model/cancellation";
import { ageSeconds, type Entry } from "../model/entry";
import { lineageSequence } from "../model/purge-marks";
import { fetchOrigin, originRequest } from "../origin/fetch-origin";
import type { OriginResponse } from "../origin/response-reader";
import { type Collapsing, collapse, describeMiss } from "./collapse";
import { Fill } from "./fill";
import type { CacheServices } from "./fill-plan";
import { lookUp, prepareLookup } from "./lookup";
import { MAX_RESTARTS, OUTDATED, readSlices, type SliceSource, UNSHARED } from "./read-slices";
import type { CacheRequest } from "./region";
import type { Tiered } from "./reply";
import { isSliced } from "./slice-store";
import { fillOrStandIn } from "./stand-in";

/**
 * Answers another region's miss from `request.region`: with a fresh copy, a share of a fetch in
 * progress, or a new fetch. This edge must have applied every change that the asker has.
 * If the asker `wantsStandIn`, it may get an expired copy when the origin fails.
 */
export async function actAsShield(
  edge: CacheServices,
  request: CacheRequest,
  cancellation: Cancellation,
  wantsStandIn: boolean,
): Promise<Tiered> {
  for (let restarts = 0; ; restarts++) {
    try {
      return await answer(edge, request, cancellation, wantsStandIn);
    } catch (error) {
      if (error !== OUTDATED && error !== UNSHARED) throw error;
      if (error === OUTDATED && restarts < MAX_RESTARTS) continue;
      const sent = originRequest(edge, request, { cancellation });
      return { response: await fetchOrigin(edge.origins, sent) };
    }
  }
}

/** A large body, or the slice of it that the asker would have had from the origin. */
async function slicedResponse(
  source: SliceSource,
  reading: Parameters<typeof readSlices>[2],
): Promise<OriginResponse> {
  const { sliced, originHeaders } = source.head;
  const { bytes } = sliced;
  const index = sliced.version === undefined ? undefined : firstSlice(source.request.headers);
  const span =
    index === undefined
      ? { start: 0, end: bytes }
      : sliceSpan(Math.min(index, sliceAt(bytes - 1)), bytes);
  const { body } = await readSlices(source, span, reading);
  return index === undefined
    ? { status: 200, headers: { ...originHeaders }, body }
    : { status: 206, headers: partHeaders(originHeaders, { ...span, bytes }), body };
}

async function answer(
  edge: CacheServices,
  request: CacheRequest,
  cancellation: Cancellation,
  wantsStandIn: boolean,
): Promise<Tiered> {
  const whole = async (entry: Entry, isJustFetched = false) =>
    isSliced(entry)
      ? slicedResponse({ edge, request, head: entry }, { cancellation, isJustFetched })
      : {
          status: entry.status,
          headers: { ...entry.originHeaders },
          body: await request.region.store.read(entry, request.site.project.id),
        };
  const copy = async (entry: Entry): Promise<Tiered> => ({
    lineage: { sequence: lineageSequence(entry.purgeStatus), bornAtMs: entry.bornAtMs },
    response: await whole(entry),
  });
  const lookup = prepareLookup(request, request.method);
  const looking = lookUp(request, lookup);
  const found = looking instanceof Promise ? await looking : looking;
  if (found[0] && found[1] === "fresh") return { ...(await copy(found[0])), foundIn: "shield" };

  const miss = describeMiss(request, lookup, found);
  const collapsing: Collapsing = {
    cancellation,
    // Two nodes that disagree on which is the shield would otherwise wait for each other.
    mayJoin: ({ usesShield }) => !usesShield,
    beginFill: (fillKey, owner) =>
      new Fill(edge, request, { ...miss, fillKey, owner: { cancellation: owner } }),
  };
  // A large body may lack slices, which only the origin has.
  const answered = await (wantsStandIn && !miss.previous?.sliced && !miss.ofGet?.sliced
    ? fillOrStandIn(edge, request, miss, collapsing)
    : collapse(request, miss, collapsing));
  if ("copy" in answered) {
    const response = await whole(answered.copy);
    response.headers.age = String(ageSeconds(answered.copy, request.state.nowMs()));
    return { response, standIn: answered.outcome };
  }
  const { fill, result } = answered;
  if (!fill) return copy(result.head);
  if (result.kind === "failed") throw result.error;
  if (result.kind === "private") return { response: result.response };
  const { bornAtMs, purgeStatus, status, originHeaders } = result.head;
  const sequence = Math.min(fill.sequence, lineageSequence(purgeStatus));
  const lineage = { sequence, bornAtMs, invalidated: purgeStatus.invalidated };
  if (result.kind === "stored") return { response: await whole(result.head, true), lineage };
  const body = new PassThrough();
  result.relay.add(body);
  const foundIn = result.foundIn && "shield";
  return { response: { status, headers: { ...originHeaders }, body }, lineage, foundIn };
}
