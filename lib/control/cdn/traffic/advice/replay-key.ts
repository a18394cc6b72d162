/** What a cache key setting would have made of the logged requests. */
import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import { cachePolicy } from "@/lib/protocol/cache/cache-policy";
import {
  type CacheKey,
  cacheKeyInput,
  changeCacheKey,
  EXACT_KEY,
} from "@/lib/protocol/cache/key-settings";
import { encodingKind } from "@/lib/protocol/cache/shared-clients";
import { environmentSchema } from "@/lib/protocol/log/sites";
import { AGENTS } from "@/lib/protocol/traffic/agents";
import { isStopped } from "@/lib/protocol/traffic/firewall-counts";
import type { KeyReplay } from "@/lib/protocol/traffic/key-replay";
import { HIDDEN, type LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import { isFromCache } from "@/lib/protocol/traffic/tally";
import { requestPath } from "@/lib/protocol/traffic/views";
import { loadProject, type Project } from "../../projects/read-projects";
import { recentRequests } from "../request-log";
import { KEPT_REQUESTS } from "../retention";
import { distinct, groupBy } from "./evidence";

export type Caching = Pick<Project, "cacheProfile" | "cacheKey">;

const CLIENT_FIELDS = ["accept", "accept-encoding"];
/** The misses that another request's copy could have saved. */
const AVOIDABLE = ["cold", "expired", "deleted"];
const MAX_DIFFERING = 5;

/** Gives the key that a request would have had, or nothing if the setting has no say in it. */
function keying({ cacheProfile, cacheKey }: Caching) {
  const { keyFields, keyTarget, sharesClients } = cachePolicy(cacheProfile, cacheKey);
  return (request: LoggedRequest): string | undefined => {
    const { key, lifetime, destination, status, headers, vary = [] } = request;
    if (!key || !lifetime || destination !== "proxy" || request.isTargetCut) return undefined;
    const own = key.fields.filter((name) => !CLIENT_FIELDS.includes(name));
    const fields = [...new Set([...keyFields, ...vary, ...own])].sort();
    const values = fields.map((name) =>
      sharesClients && name === "accept-encoding" ? encodingKind(headers) : headers[name],
    );
    const isRedirect = status >= 300 && status < 400 && status !== 304;
    const target = isRedirect ? request.target : keyTarget(request.target);
    const { region, deploymentId, method, scheme, host, matchedRules } = request;
    const parts = [region, deploymentId, method, scheme, host, matchedRules, target, values];
    const text = JSON.stringify(parts);
    // Values that the log hides count as different, unless the edge gave them one key.
    return text.includes(HIDDEN) ? text + key.digest : text;
  };
}

/**
 * The requests that would have come from the cache. It departs from what happened only where the setting
 * joins or parts two requests, so a gap in the log, an eviction or a purge leaves an outcome as it was.
 */
export function replayedHits(
  requests: LoggedRequest[],
  current: Caching,
  cacheKey: CacheKey,
): Set<LoggedRequest> {
  const [keyOf, currentKeyOf] = [keying({ ...current, cacheKey }), keying(current)];
  const exactKeyOf = keying({ ...current, cacheKey: EXACT_KEY });
  const copies = new Map<string, { filler: LoggedRequest; untilMs: number; purge: number }>();
  /** For each real copy, the new key of the first request that used it. */
  const firstKeys = new Map<string, string>();
  const hits = new Set<LoggedRequest>();
  for (const request of requests.toReversed().sort((one, other) => one.atMs - other.atMs)) {
    const { result, reason, atMs, lifetime, ttlSeconds = 0, purge = 0 } = request;
    const [key, digest] = [keyOf(request), request.key?.digest];
    if (key === undefined) {
      if (isFromCache(result)) hits.add(request);
      continue;
    }
    const real = `${digest} ${currentKeyOf(request)}`;
    if (!firstKeys.has(real)) firstKeys.set(real, key);
    const copy = copies.get(key);
    const isUsable = copy && atMs < copy.untilMs && purge <= copy.purge;
    // A request that missed a copy of its very own would have missed under any setting.
    const isOthers =
      isUsable &&
      copy.filler.key?.digest !== digest &&
      exactKeyOf(copy.filler) !== exactKeyOf(request);
    const isHit = isFromCache(result)
      ? isUsable || firstKeys.get(real) === key
      : isOthers && AVOIDABLE.includes(reason);
    if (isHit) hits.add(request);
    if (isHit && isUsable) continue;
    const seconds = ttlSeconds + (lifetime?.staleWhileRevalidateSeconds ?? 0);
    copies.set(key, { filler: request, untilMs: atMs + 1000 * seconds, purge });
  }
  return hits;
}

/** Paths whose pages had different sizes under queries that the setting would make one. */
function differingPaths(requests: LoggedRequest[], current: Caching, cacheKey: CacheKey): string[] {
  const keyOf = keying({ ...current, cacheKey });
  const { keyTarget } = cachePolicy(current.cacheProfile, current.cacheKey);
  const fetches = requests.filter(
    ({ reason, status, isIncomplete }) => reason === "cold" && status === 200 && !isIncomplete,
  );
  const paths = groupBy(fetches, (request) => {
    const key = keyOf(request);
    return key ? key + request.headers["accept-encoding"] : [];
  }).flatMap(([, group]) => {
    const isJoined = distinct(group, ({ target }) => keyTarget(target)).length > 1;
    return isJoined && distinct(group, ({ bytes }) => bytes).length > 1
      ? requestPath(group[0])
      : [];
  });
  return [...new Set(paths)].slice(0, MAX_DIFFERING);
}

export function compareKeys(
  logged: LoggedRequest[],
  current: Caching,
  cacheKey: CacheKey,
): KeyReplay {
  const requests = logged.filter(({ headers }) => headers["user-agent"] !== AGENTS.warming);
  return {
    cacheKey,
    requests: requests.length,
    hits: {
      current: replayedHits(requests, current, current.cacheKey).size,
      proposed: replayedHits(requests, current, cacheKey).size,
    },
    differing: differingPaths(requests, current, cacheKey),
  };
}

export const replayCacheKeyInput = z.object({
  ...projectInput,
  environment: environmentSchema.default("production"),
  cacheKey: cacheKeyInput.optional().describe("The members to try in place of the project's own"),
});

export async function replayCacheKey(ctx: Context, raw: unknown): Promise<KeyReplay> {
  const { environment, cacheKey, ...input } = parseInput(replayCacheKeyInput, raw);
  const { id } = await requireProject(ctx, input, "team:read");
  const project = await loadProject(ctx, ctx.db, id);
  const isWanted = (request: LoggedRequest) =>
    request.environment === environment && !isStopped(request) && request.reason !== "protected";
  const requests = await recentRequests(ctx, id, KEPT_REQUESTS, isWanted);
  return compareKeys(requests, project, changeCacheKey(project.cacheKey, cacheKey));
}
