/** An expired copy stands in for an origin that fails or hangs (RFC 5861 §4, RFC 9111 §4.2.4). */

import type { Outcome } from "@/lib/protocol/cache/cache-status";
import { isOriginFailure } from "@/lib/protocol/cache/freshness";
import { headerTokens } from "@/lib/protocol/http/headers";
import { CANCELLED, Cancellation } from "../model/cancellation";
import type { Entry } from "../model/entry";
import { logContext } from "../model/log";
import { isSimulated } from "../origin/faults";
import { type Collapsed, type Collapsing, collapse, type Miss } from "./collapse";
import { type CacheServices, findStandIn } from "./fill-plan";
import { asksAge } from "./lookup";
import type { CacheRequest, SharedFill } from "./region";
import type { Content } from "./reply";

const STALE_WAIT_MS = 2000;

export interface StandIn {
  copy: Entry;
  outcome: Outcome;
}

/** The fills that have kept a visitor waiting for too long. No other waits for one of them. */
const overdue = new WeakSet<SharedFill>();

function standInFor(request: CacheRequest, miss: Miss): StandIn | undefined {
  const copy = findStandIn(request, miss);
  return copy && { copy, outcome: { result: "STALE", reason: "stale-if-error", forward: "stale" } };
}

function coverFailure(request: CacheRequest, miss: Miss, result: Content): StandIn | undefined {
  const response = result.kind === "private" ? result.response : undefined;
  const hasFailed = response ? isOriginFailure(response.status) : result.kind === "failed";
  const standIn = hasFailed ? standInFor(request, miss) : undefined;
  if (!standIn || !response) return standIn;
  standIn.outcome.originStatus = response.status;
  if (isSimulated(response)) standIn.outcome.isSimulated = true;
  return standIn;
}

/** A reload or a warming wants the origin's answer, however long that takes. */
function insistsOnOrigin({ headers }: CacheRequest, { lookup }: Miss): boolean {
  return asksAge(lookup) || headerTokens(headers, "pragma").includes("no-cache");
}

async function collapseOrCover(
  request: CacheRequest,
  miss: Miss,
  collapsing: Collapsing,
): Promise<Collapsed | StandIn> {
  let cover: StandIn | undefined;
  const collapsed = await collapse(request, miss, {
    ...collapsing,
    acceptsFailure(result) {
      cover = coverFailure(request, miss, result);
      return cover !== undefined || (collapsing.acceptsFailure?.(result) ?? false);
    },
  });
  return cover ?? coverFailure(request, miss, collapsed.result) ?? collapsed;
}

/** For a fill that nobody waits for. */
export function logIfFails({ log }: CacheServices, request: CacheRequest, fill: SharedFill): void {
  fill.result.catch((err: unknown) =>
    log.error({ ...logContext(request), err }, "A renewal failed"),
  );
}

/**
 * Answers a miss as `collapse` does, or with a stand-in if the fetch fails. A request that has one waits
 * only briefly, and not at all while the origin is silent. It then leaves the fill, which goes on.
 */
export function fillOrStandIn(
  edge: CacheServices,
  request: CacheRequest,
  miss: Miss,
  collapsing: Collapsing,
): Promise<Collapsed | StandIn> {
  return (miss.previous ?? miss.ofGet)
    ? fillBesideCopy(edge, request, miss, collapsing)
    : collapse(request, miss, collapsing);
}

async function fillBesideCopy(
  edge: CacheServices,
  request: CacheRequest,
  miss: Miss,
  collapsing: Collapsing,
): Promise<Collapsed | StandIn> {
  let standIn = standInFor(request, miss);
  if (!standIn || insistsOnOrigin(request, miss)) return collapseOrCover(request, miss, collapsing);

  const { fills, silences } = request.region;
  const wait = new Cancellation();
  const running = fills.get(miss.fillKey);
  if ((running && overdue.has(running)) || silences.isSilent(request)) {
    if (!running) logIfFails(edge, request, collapsing.beginFill(miss.fillKey, wait));
    wait.cancel();
    return standIn;
  }

  standIn = undefined;
  const answers = silences.answers(request);
  const timer = setTimeout(() => {
    const fill = fills.get(miss.fillKey);
    if (fill) overdue.add(fill);
    silences.noteWait(request, answers, edge.options.originTimeoutMs);
    standIn = standInFor(request, miss);
    if (standIn) wait.cancel();
  }, edge.options.staleWaitMs ?? STALE_WAIT_MS);
  collapsing.cancellation.onCancel(() => wait.cancel());
  try {
    return await collapseOrCover(request, miss, { ...collapsing, cancellation: wait });
  } catch (error) {
    if (error === CANCELLED && standIn) return standIn;
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
