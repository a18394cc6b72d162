/** Reads a span of a large body, and fetches the slices that it lacks. Two versions never meet in one response. */
import type { StorageTerms } from "@/lib/protocol/cache/response-policy";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import {
  extentOf,
  hasStrongTag,
  isWholeSlices,
  type Span,
  sliceAt,
  versionOf,
  wholeHeaders,
  withRange,
} from "@/lib/protocol/http/partial";
import { madeBy } from "@/lib/protocol/origins/attempts";
import { withConfiguredHeaders } from "@/lib/protocol/routing/configured-headers";
import { type Cancellation, unlessCancelled } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import { entryState, isGone, needsConfirming } from "../model/entry";
import { logContext, logOriginFailure } from "../model/log";
import { isAuthorized } from "../model/request";
import { fetchOrigin, originRequest } from "../origin/fetch-origin";
import type { OriginResponse } from "../origin/response-reader";
import type { CacheServices } from "./fill-plan";
import type { CacheRequest } from "./region";
import { type SlicedEntry, slicedBody, storedHead } from "./slice-store";
import { SliceReader } from "./slices/slice-reader";
import type { Part } from "./slices/slice-run";
import type { SlicedBody } from "./slices/sliced-body";

/** The body can no longer be completed, and its head has been removed. */
export const OUTDATED = new Error("A large body has changed or been deleted");
/** The origin's answer to this visitor is not one to take a slice from. It may give others one that is. */
export const UNSHARED = new Error("The origin's answer for a slice may not be shared");

/** A head that turns out to be outdated is fetched again, up to this many times for one request. */
export const MAX_RESTARTS = 2;

/** These say that the body is no longer there, or no longer as long. */
const CHANGED_STATUSES = [404, 410, 416];

export interface SliceSource {
  edge: CacheServices;
  request: CacheRequest;
  head: SlicedEntry;
  askShield?(headers: HeaderMap): Promise<OriginResponse | undefined>;
}

/** Whether a response is for fewer visitors than the head is. The version covers the encoding. */
function isNarrower(part: StorageTerms, head: StorageTerms): boolean {
  if (needsConfirming(part) && !needsConfirming(head)) return true;
  return part.vary.some((name) => name !== "accept-encoding" && !head.vary.includes(name));
}

function asPart(
  { request, head }: SliceSource,
  response: OriginResponse,
  wanted: Span,
): Part | Error {
  const { site, state, edits } = request;
  // The origin of a body that it sends whole need not state its length again.
  const { bytes } = head.sliced;
  const extent = extentOf(response) ?? (response.status === 200 && { start: 0, end: bytes, bytes });
  if (!extent) return CHANGED_STATUSES.includes(response.status) ? OUTDATED : UNSHARED;
  const whole = { status: 200, headers: wholeHeaders(response.headers, extent.bytes) };
  const headers = withConfiguredHeaders(whole, request.headers, edits.atFill);
  const nowMs = state.wallClock();
  const decision = site.policy.storageDecision(
    { status: 200, headers: { ...headers, "content-length": undefined } },
    {
      capacityBytes: bytes,
      isAuthorized: isAuthorized(request),
      requestedAtMs: nowMs,
      receivedAtMs: nowMs,
    },
  );
  if (!decision.store) return UNSHARED;
  if (versionOf(response.headers, extent.bytes) !== head.sliced.version) return OUTDATED;
  if (!hasStrongTag(response.headers) && isNarrower(decision.terms, head.terms)) return UNSHARED;
  const isWanted = extent.start <= wanted.start && extent.end >= wanted.end;
  return isWanted && isWholeSlices(extent) ? { ...extent, body: response.body } : UNSHARED;
}

async function fetchPart(source: SliceSource, body: SlicedBody, span: Span): Promise<Part> {
  const { edge, request, head } = source;
  // After a deletion the validator proves nothing, since it may be what was wrong.
  const isDeleted = () => isGone(entryState(head, request.site.marks, request.state.nowMs()));
  const validators = { "if-none-match": undefined, "if-modified-since": undefined };
  const headers = withRange({ ...request.headers, ...validators }, span);
  const asked = { headers, prefer: madeBy(head.originHeaders) };
  const askOrigin = () => fetchOrigin(edge.origins, originRequest(edge, request, asked));

  let refusal = OUTDATED;
  // The shield may have another version, which says nothing of the origin's.
  for (const ask of [source.askShield, askOrigin]) {
    if (head.sliced.version === undefined || isDeleted()) break;
    const response = await ask?.(headers);
    if (!response) continue;
    const part = isDeleted() ? OUTDATED : asPart(source, response, span);
    if (!(part instanceof Error)) {
      body.isSeekable = response.status === 206;
      return part;
    }
    response.body.destroy();
    refusal = part;
  }
  if (refusal === OUTDATED) {
    const stored = storedHead(request, head);
    if (stored?.sliced?.id === head.sliced.id) request.region.store.remove(stored);
    body.drop();
  }
  throw refusal;
}

/**
 * Opens a span, and says whether all of it was stored. If not, it first hears from the origin, so that a change is
 * found while the visitor can still be given the new version. It rejects with `OUTDATED`, `UNSHARED` or an `EdgeError`.
 * Once it has resolved, any of those cuts the stream.
 */
export async function readSlices(
  source: SliceSource,
  span: Span,
  { cancellation, isJustFetched }: { cancellation: Cancellation; isJustFetched: boolean },
): Promise<{ body: SliceReader; wasStored: boolean }> {
  const { edge, request, head } = source;
  const sliced = slicedBody(edge, request, head);
  const body = new SliceReader(sliced, span, (wanted) => fetchPart(source, sliced, wanted));
  body.on("error", (error) => {
    if (error instanceof EdgeError) logOriginFailure(edge.log, request, error);
    else if (error === OUTDATED || error === UNSHARED)
      edge.log.warn({ ...logContext(request), cause: error.message }, "A download was cut short");
  });
  cancellation.onCancel(() => body.destroy());

  const wasStored = sliced.firstMissing(span) === undefined;
  const missing = wasStored ? undefined : sliced.firstMissing(span, true);
  const isSure = isJustFetched && head.sliced.version !== undefined && !sliced.isDropped;
  if (missing !== undefined && (!isSure || missing === sliceAt(span.start))) {
    await unlessCancelled(body.secure(missing), cancellation).catch((error: unknown) => {
      body.destroy();
      throw error;
    });
  }
  return { body, wasStored };
}
