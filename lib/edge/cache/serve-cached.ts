/** The content phase for a request to an origin: bypass the cache, or look up and then serve the copy or fill. */

import { amended, type Outcome } from "@/lib/protocol/cache/cache-status";
import { headerTokens } from "@/lib/protocol/http/headers";
import { sliceSpan, withRange } from "@/lib/protocol/http/partial";
import { unlessCancelled } from "../model/cancellation";
import { type Entry, needsConfirming } from "../model/entry";
import { isAuthorized, mayBeLooping, type Visitor } from "../model/request";
import { askShield, chooseShield } from "./ask-shield";
import { describeMiss, type Miss } from "./collapse";
import { Fill } from "./fill";
import { type CacheServices, type FillPlan, findStandIn, usesTiers } from "./fill-plan";
import {
  isRedirect,
  keyRequest,
  mayHoldSecret,
  mustFetchOnce,
  needsWholeQuery,
} from "./keyed-request";
import {
  type CopyState,
  type Found,
  findInLanguage,
  type Lookup,
  lookUp,
  prepareLookup,
} from "./lookup";
import { passThrough, whyBypass } from "./pass-through";
import type { CacheRequest } from "./region";
import { type FillResult, hit, type LookupFacts, notCached, type Reply } from "./reply";
import { serveShared } from "./serve-shared";
import { serveSliced } from "./serve-sliced";
import { isSliced } from "./slice-store";
import { asksForSlice } from "./slices/range-fill";
import { fillOrStandIn, logIfFails } from "./stand-in";

function beginFill(edge: CacheServices, request: CacheRequest, plan: FillPlan): Fill {
  const shield = usesTiers(request, plan)
    ? chooseShield(edge, request, plan.lookup.baseKey)
    : undefined;
  const wantsStandIn = plan.owner !== undefined && !findStandIn(request, plan);
  return new Fill(
    edge,
    request,
    plan,
    shield && ((asker) => askShield(edge, request, shield, asker, wantsStandIn)),
  );
}

/** Fills with no visitor waiting, unless a fetch that no purge has overtaken is already at it. */
function fillInBackground(
  edge: CacheServices,
  request: CacheRequest,
  miss: Miss,
  sliced = miss.previous?.sliced,
): void {
  const running = request.region.fills.get(miss.fillKey);
  if (running && !request.site.marks.purgedSince(running.sequence, miss.previous?.tags ?? []))
    return;
  // A later request asks again.
  if (!edge.unwatched.hasRoom(request.site.project.id)) return;
  const span = sliced?.version ? sliceSpan(0) : undefined;
  const headers = withRange(request.headers, span);
  logIfFails(edge, request, beginFill(edge, { ...request, headers }, miss));
}

/** What to report of a miss whose fetch succeeds and is stored. */
function whyMissed({ lookup, fillKey }: Miss, state: CopyState | undefined): Outcome {
  if (state === undefined || state === "dropped") {
    const isVariant = state === undefined && fillKey !== lookup.baseKey;
    return { result: "MISS", reason: "cold", forward: isVariant ? "vary-miss" : "uri-miss" };
  }
  if (state === "expired") return { result: "MISS", reason: state, forward: "stale" };
  if (state === "declined") return { result: "REVALIDATED", reason: state, forward: "request" };
  return {
    result: "REVALIDATED",
    reason: state === "deleted" ? state : "pragma",
    forward: "stale",
  };
}

function fillOutcome({ follower }: CacheServices, result: FillResult, missed: Outcome): Outcome {
  if (result.kind === "failed") return amended(missed, { result: "MISS", reason: "origin-error" });
  if (result.kind === "private")
    return result.standIn ?? amended(missed, { result: "MISS", reason: result.reason });
  const { stored, originStatus, foundIn } = result;
  return foundIn && stored && follower.isCurrent
    ? { result: "HIT", reason: foundIn }
    : amended(missed, { reason: stored ? missed.reason : "purged", stored, originStatus });
}

/** Sends the visitor's own query first, and fetches the shared copy only if that answer is one for everyone. */
async function tryWhole(
  edge: CacheServices,
  request: CacheRequest,
  whole: CacheRequest,
  visitor: Visitor,
  miss: Miss,
): Promise<Reply> {
  const reply = await serveWithBody(edge, whole, visitor);
  const { content, outcome } = reply;
  if (outcome.stored && "head" in content && !isRedirect(content.head.status))
    fillInBackground(
      edge,
      request,
      miss,
      content.kind === "sliced" ? content.head.sliced : undefined,
    );
  return reply;
}

/**
 * Serves a request that has parameters outside its key with all of them, where a fetch without them would be
 * in vain or might spend a link that works once. It gives nothing if the shared fetch is to go ahead.
 */
function serveWhole(
  edge: CacheServices,
  request: CacheRequest,
  whole: CacheRequest,
  visitor: Visitor,
  miss: Miss,
  [known]: Found,
): Promise<Reply> | undefined {
  const { region, site, state } = request;
  const { fillKey } = miss;
  const tryOwn = () => tryWhole(edge, request, whole, visitor, miss);
  if (mustFetchOnce(request) || region.recentlyUnstored(fillKey, site.marks, state.nowMs()))
    return tryOwn();
  const isShared = () => region.fills.has(fillKey) || (known && known.status < 300);
  if (!mayHoldSecret(request) || isShared()) return undefined;
  const running = region.trials.get(fillKey);
  if (running)
    return unlessCancelled(running, visitor.cancellation).then(() =>
      isShared() ? serveWithBody(edge, request, visitor) : tryOwn(),
    );
  const trial = tryOwn();
  const end = () => region.trials.delete(fillKey);
  region.trials.set(fillKey, trial.then(end, end));
  return trial;
}

async function serveMiss(
  edge: CacheServices,
  request: CacheRequest,
  visitor: Visitor,
  lookup: Lookup,
  found: Found,
  facts: LookupFacts,
): Promise<Reply> {
  const { region, site, state, whole } = request;
  const miss = describeMiss(request, lookup, found);
  const served = whole && serveWhole(edge, request, whole, visitor, miss, found);
  if (served) return served;
  const { previous, ofGet } = miss;
  // The answer to credentials or to a range of its own is seldom one that others can use, or the reverse.
  const isApart =
    isAuthorized(request) || (request.headers.range !== undefined && !asksForSlice(request));
  const needsOwnAnswer =
    lookup.directives.maxAgeSeconds === 0 || (previous && needsConfirming(previous.terms));
  const answered = await fillOrStandIn(edge, request, miss, {
    cancellation: visitor.cancellation,
    mayJoin: () => !isApart && !needsOwnAnswer && !mayBeLooping(request),
    acceptsFailure: (result) => whole !== undefined && needsWholeQuery(result),
    beginFill(fillKey, cancellation) {
      const unstored = region.recentlyUnstored(fillKey, site.marks, state.nowMs());
      const owner = { cancellation, onInterim: visitor.onInterim };
      const plan = { lookup, fillKey, previous, ofGet, unstored, isApart, owner };
      return beginFill(edge, request, plan);
    },
  });
  if ("copy" in answered) {
    const { copy: head, outcome } = answered;
    if (whole && isRedirect(head.status)) return serveWithBody(edge, whole, visitor);
    return { content: { kind: "stored", head }, outcome, lookup: facts };
  }
  const { fill, result, isCollapsed } = answered;
  if (whole && (fill ? needsWholeQuery(result) : isRedirect(result.head.status))) {
    if (result.kind === "private" && !isCollapsed) result.response.body.destroy();
    return serveWithBody(edge, whole, visitor);
  }
  const own = whyMissed(miss, found[1]);
  const missed = isCollapsed ? amended(own, { result: "MISS", collapsed: true }) : own;
  return {
    content: result,
    outcome: fill ? fillOutcome(edge, result, missed) : missed,
    lookup: facts,
  };
}

function serveFresh(
  edge: CacheServices,
  { whole }: CacheRequest,
  visitor: Visitor,
  head: Entry,
  lookup: LookupFacts,
): Reply | Promise<Reply> {
  if (whole && isRedirect(head.status)) return serveWithBody(edge, whole, visitor);
  return { content: { kind: "stored", head }, outcome: hit(edge.follower), lookup };
}

function serveCached(
  edge: CacheServices,
  request: CacheRequest,
  visitor: Visitor,
): Reply | Promise<Reply> {
  if (request.method !== "HEAD") return serveOwnMethod(edge, request, visitor);
  // RFC 9110 §9.3.2: a GET's copy has all that a HEAD needs. The reverse is not so.
  const asGet = prepareLookup(request, "GET");
  const serve = ([head, state]: Found) =>
    head && state === "fresh"
      ? serveFresh(edge, request, visitor, head, { lastWrite: asGet.lastWrite })
      : serveOwnMethod(edge, request, visitor);
  const found = lookUp(request, asGet);
  return found instanceof Promise ? found.then(serve) : serve(found);
}

function serveOwnMethod(
  edge: CacheServices,
  request: CacheRequest,
  visitor: Visitor,
): Reply | Promise<Reply> {
  const lookup = prepareLookup(request, request.method);
  const found = lookUp(request, lookup);
  return found instanceof Promise
    ? found.then((loaded) => serveFound(edge, request, visitor, lookup, loaded))
    : serveFound(edge, request, visitor, lookup, found);
}

function serveFound(
  edge: CacheServices,
  request: CacheRequest,
  visitor: Visitor,
  lookup: Lookup,
  found: Found,
): Reply | Promise<Reply> {
  const [head, state] = found;
  const { baseKey, lastWrite } = lookup;
  const facts = { baseKey, lastWrite, purge: head?.purgeStatus.purge };
  const fresh = head ? state === "fresh" && head : findInLanguage(request, lookup);
  if (fresh) return serveFresh(edge, request, visitor, fresh, facts);

  const isStale = state === "stale" || state === "invalidated";
  if (head && isStale && !headerTokens(request.headers, "pragma").includes("no-cache")) {
    fillInBackground(edge, request, { lookup, fillKey: head.key, previous: head });
    if (request.whole && isRedirect(head.status))
      return serveWithBody(edge, request.whole, visitor);
    const outcome: Outcome = { result: "STALE", reason: state === "stale" ? "expired" : state };
    return { content: { kind: "stored", head }, outcome, lookup: facts };
  }
  if (!lookup.directives.onlyIfCached)
    return serveMiss(edge, request, visitor, lookup, found, facts);
  return { ...notCached(), lookup: facts };
}

/** The look-up and the fill treat the head of a large body like any copy. Its slices are found here. */
function serveWithBody(
  edge: CacheServices,
  request: CacheRequest,
  visitor: Visitor,
  restarts = 0,
  reply = serveCached(edge, request, visitor),
): Reply | Promise<Reply> {
  if (reply instanceof Promise)
    return reply.then((found) => serveWithBody(edge, request, visitor, restarts, found));
  const { content } = reply;
  if (content.kind !== "stored" || !isSliced(content.head)) return reply;
  return serveSliced(edge, request, visitor, { ...reply, head: content.head }, restarts).then(
    (served) => served ?? serveWithBody(edge, request, visitor, restarts + 1),
  );
}

export function serveProxied(
  edge: CacheServices,
  request: CacheRequest,
  visitor: Visitor,
): Reply | Promise<Reply> {
  const bypass = whyBypass(request);
  if (bypass) return passThrough(edge, request, visitor, bypass);
  const keyed = keyRequest(request);
  return edge.siblings?.areMany
    ? serveShared(edge, request, keyed, visitor, () => serveWithBody(edge, keyed, visitor))
    : serveWithBody(edge, keyed, visitor);
}
