import { LRUCache } from "lru-cache";
import { DEPLOYMENT_FIELD } from "@/lib/protocol/cache/hashed-assets";
import { cookieValue } from "@/lib/protocol/http/cookies";
import { headerValue } from "@/lib/protocol/http/headers";
import { isShownHeader } from "@/lib/protocol/traffic/redact";
import type { Provenance } from "../model/entry";
import { isAuthorized, type RoutedRequest } from "../model/request";
import { scopeOfAsset, writtenTarget } from "./cache-key";
import type { CacheRequest } from "./region";

const MAX_FIELDS_CHARACTERS = 2048;
/** Next.js varies by these, which describe the page and not the visitor. */
const ROUTER_HEADERS = ["next-router-state-tree", "next-url"];

/** Most visitors send one of a few sets of headers, so entries share the text. */
const knownFields = new LRUCache<string, string>({ max: 256 });

function repeatableFields(request: RoutedRequest, vary: readonly string[]): string | undefined {
  const sent = request.asked.headers;
  if (isAuthorized(request)) return undefined;
  const names = [...request.site.policy.keyFields, ...vary];
  for (const { type, key } of request.consulted) {
    if (type === "header") names.push(key);
    else if (cookieValue(headerValue(sent, "cookie"), key) !== undefined) return undefined;
  }
  const fields: Record<string, string> = {};
  for (const name of names) {
    const value = headerValue(sent, name);
    if (value === undefined) continue;
    if (!isShownHeader(name) && !ROUTER_HEADERS.includes(name)) return undefined;
    fields[name] = value;
  }
  const text = JSON.stringify(fields);
  if (text.length > MAX_FIELDS_CHARACTERS) return undefined;
  if (!knownFields.has(text)) knownFields.set(text, text);
  return knownFields.get(text);
}

export function fileProvenance({ site, asked }: RoutedRequest): Provenance {
  const { scheme, host, target } = asked;
  return { owners: site.owners, scheme, host, target, fetch: undefined };
}

export function fetchProvenance(
  request: CacheRequest,
  vary: readonly string[],
  durationMs: number,
): Provenance {
  const { site, askedSite, region, method } = request;
  const { scheme, host } = request.asked;
  const keyed = writtenTarget(request);
  // A copy goes by the URL that its visitors have in common, unless a route may have read the rest.
  const isCommon = !request.decidedBy && request.matchedRules.length === 0;
  const target = isCommon && request.target.endsWith(keyed) ? keyed : request.asked.target;
  const outlivesDeployment = scopeOfAsset(request) && !vary.includes(DEPLOYMENT_FIELD);
  const { profile, followsWrites } = site.policy;
  const fetch = {
    method,
    deploymentId: askedSite.deployment.id,
    assetScope: outlivesDeployment ? site.assetScope : undefined,
    settingsScope: site.settingsScope,
    profile,
    lastWrite: followsWrites ? region.writes.last(host, keyed) : 0,
    durationMs,
    fields: repeatableFields(request, vary),
  };
  return { owners: site.owners, scheme, host, target, fetch };
}
