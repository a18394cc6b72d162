import { amended, type Outcome } from "@/lib/protocol/cache/cache-status";
import { selectRange } from "@/lib/protocol/http/range";
import { Cancellation } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import { logOriginFailure } from "../model/log";
import type { Visitor } from "../model/request";
import { statusFor } from "../model/response";
import { askShield, chooseShield } from "./ask-shield";
import { type CacheServices, usesTiers } from "./fill-plan";
import { type Lookup, prepareLookup } from "./lookup";
import { passThrough } from "./pass-through";
import { MAX_RESTARTS, OUTDATED, readSlices, type SliceSource, UNSHARED } from "./read-slices";
import type { CacheRequest } from "./region";
import { errorReply, notCached, type Reply } from "./reply";
import { type SlicedEntry, slicedBody } from "./slice-store";

const PARTIAL: Outcome = { result: "MISS", reason: "partial", forward: "partial" };

function shieldOf(
  edge: CacheServices,
  request: CacheRequest,
  lookup: Lookup,
): SliceSource["askShield"] {
  const mayAsk = usesTiers(request, { lookup });
  const shield = mayAsk ? chooseShield(edge, request, lookup.baseKey) : undefined;
  if (!shield) return undefined;
  // Others may be waiting for the slice, so the fetch goes on when this visitor leaves.
  return async (headers) =>
    (await askShield(edge, { ...request, headers }, shield, new Cancellation()))?.response;
}

/**
 * Gives the body to a reply that has only the head of a large one. It gives nothing if that head turns out to
 * be outdated, and the request is to start again.
 */
export async function serveSliced(
  edge: CacheServices,
  request: CacheRequest,
  visitor: Visitor,
  { head, outcome, lookup: facts }: Omit<Reply, "content"> & { head: SlicedEntry },
  restarts: number,
): Promise<Reply | undefined> {
  const { bytes } = head.sliced;
  const status = statusFor(request, head);
  const part = status === 200 ? selectRange(request, head.headers, bytes) : undefined;
  if (request.method === "HEAD" || status === 304 || part?.status === 416)
    return { content: { kind: "sliced", head }, outcome, lookup: facts };

  const span =
    part?.status === 206 ? { start: part.start, end: part.end + 1 } : { start: 0, end: bytes };
  const lookup = prepareLookup(request, request.method);
  if (lookup.directives.onlyIfCached)
    if (slicedBody(edge, request, head).firstMissing(span) !== undefined) return notCached();

  const source = { edge, request, head, askShield: shieldOf(edge, request, lookup) };
  const isJustFetched = outcome.forward !== undefined && outcome.result !== "STALE";
  try {
    const { body, wasStored } = await readSlices(source, span, { ...visitor, isJustFetched });
    const isPartial = !wasStored && outcome.reason === "fresh";
    const content = { kind: "sliced", head, body } as const;
    return { content, outcome: isPartial ? PARTIAL : outcome, lookup: facts };
  } catch (error) {
    if (error === OUTDATED && restarts < MAX_RESTARTS) return undefined;
    if (error === OUTDATED || error === UNSHARED) {
      const { content } = await passThrough(edge, request.whole ?? request, visitor, "range");
      const reason = content.kind === "failed" ? "origin-error" : undefined;
      return { content, outcome: amended(PARTIAL, { reason }), lookup: facts };
    }
    if (!(error instanceof EdgeError)) throw error;
    logOriginFailure(edge.log, request, error);
    return errorReply(error, amended(PARTIAL, { reason: "origin-error" }));
  }
}
