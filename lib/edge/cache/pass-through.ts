import type { BypassReason } from "@/lib/protocol/cache/reasons";
import { writtenTargets } from "@/lib/protocol/cache/standard-request-policy";
import { CANCELLED } from "../model/cancellation";
import { EdgeError } from "../model/edge-error";
import { logOriginFailure } from "../model/log";
import { isAuthorized, type RoutedRequest, type Visitor } from "../model/request";
import { fetchOrigin, type OriginServices, originRequest } from "../origin/fetch-origin";
import type { OriginResponse } from "../origin/response-reader";
import { Upload } from "../origin/upload";
import type { CacheRequest } from "./region";
import { errorReply, type Reply } from "./reply";

/** Why a request to an origin must leave the cache out, if it must. */
export function whyBypass(request: RoutedRequest): BypassReason | undefined {
  if (!request.cacheable) return "rule-opt-out";
  const isRulesOwn = request.headers.authorization !== undefined && !isAuthorized(request);
  let facts = isRulesOwn
    ? { ...request, headers: { ...request.headers, authorization: undefined } }
    : request;
  if (request.headers.range !== undefined && request.site.settings.cacheLargeBodies)
    facts = { ...facts, headers: { ...facts.headers, range: undefined } };
  return request.site.policy.bypassReason(facts, request.site.project);
}

function noteWrite({ site, region, method, asked }: CacheRequest, response: OriginResponse): void {
  const { host, target } = asked;
  for (const written of writtenTargets({ method, host, target }, response))
    region.writes.note(host, site.policy.keyTarget(written));
}

/** Streams a request to the origin, with the cache left out. */
export async function passThrough(
  edge: OriginServices,
  request: CacheRequest,
  { cancellation, onInterim }: Visitor,
  reason: BypassReason,
): Promise<Reply> {
  const forward = reason === "method" ? "method" : "bypass";
  const body = request.hasBody ? new Upload(request.message) : undefined;
  try {
    const sent = originRequest(edge, request, { body, cancellation, onInterim });
    const response = await fetchOrigin(edge.origins, sent);
    if (request.site.policy.followsWrites) noteWrite(request, response);
    return {
      content: { kind: "private", response },
      outcome: { result: "BYPASS", reason, forward },
    };
  } catch (error) {
    if (!(error instanceof EdgeError)) throw error;
    if (cancellation.isCancelled) throw CANCELLED;
    logOriginFailure(edge.log, request, error);
    return errorReply(error, { result: "BYPASS", reason: "origin-error", forward });
  }
}
