import { isNotModified } from "../http/conditional";
import type { HeaderMap } from "../http/headers";
import { compileKeyTarget, EXACT_KEY, type KeyTarget } from "./key-settings";
import type { CacheProfile } from "./profiles";
import type { BypassReason } from "./reasons";
import {
  type BypassSettings,
  bypassReason,
  NO_DIRECTIVES,
  type RequestDirectives,
  type RequestFacts,
} from "./request-policy";
import {
  type FetchFacts,
  type OriginHead,
  type StorageDecision,
  storageDecision,
  visitorHeaders,
} from "./response-policy";
import { varyingByClient } from "./shared-clients";
import * as standardRequest from "./standard-request-policy";
import * as standardResponse from "./standard-response-policy";
import { dropTagHeaders } from "./tag-headers";

/** Everything that differs between the cache profiles. The edge has one cache engine, which calls these. */
interface ProfilePolicy {
  profile: CacheProfile;
  /** The request fields that are in every key, whatever `Vary` says. */
  keyFields: readonly string[];
  /** Whether a write makes the cache forget its URL (RFC 9111 §4.4). */
  followsWrites: boolean;
  bypassReason(request: RequestFacts, project: BypassSettings): BypassReason | undefined;
  directives(request: HeaderMap, project: BypassSettings): RequestDirectives;
  /** The request's fields in the form in which keys compare them. */
  selectors(request: HeaderMap): HeaderMap;
  storageDecision(response: OriginHead, facts: FetchFacts): StorageDecision;
  visitorHeaders(origin: HeaderMap): HeaderMap;
  /** Whether the visitor already has this stored response. */
  isNotModified(request: HeaderMap, status: number, stored: HeaderMap): boolean;
}

/** A profile's policy, under a project's key settings. */
export interface CachePolicy extends ProfilePolicy {
  keyTarget: KeyTarget;
  sharesClients: boolean;
}

const POLICIES: Record<CacheProfile, ProfilePolicy> = {
  vercel: {
    profile: "vercel",
    keyFields: ["accept", "accept-encoding"],
    followsWrites: false,
    bypassReason,
    directives: () => NO_DIRECTIVES,
    selectors: (request) => request,
    storageDecision: (response, { capacityBytes }) => storageDecision(response, capacityBytes),
    visitorHeaders,
    isNotModified,
  },
  standard: {
    profile: "standard",
    keyFields: [],
    followsWrites: true,
    bypassReason: standardRequest.bypassReason,
    directives: standardRequest.directives,
    selectors: standardRequest.selectors,
    storageDecision: standardResponse.storageDecision,
    visitorHeaders: standardResponse.visitorHeaders,
    isNotModified: standardRequest.isNotModified,
  },
};

export function cachePolicy(
  profile: CacheProfile = "vercel",
  key = EXACT_KEY,
  tagHeaders: string[] = [],
): CachePolicy {
  const own = POLICIES[profile];
  const policy = { ...own, keyTarget: compileKeyTarget(key), sharesClients: false };
  if (tagHeaders.length > 0)
    policy.visitorHeaders = (origin) => dropTagHeaders(own.visitorHeaders(origin), tagHeaders);
  if (!key.shareAcrossClients) return policy;
  return {
    ...policy,
    sharesClients: true,
    keyFields: [],
    storageDecision: (response, ...rest) =>
      varyingByClient(own.storageDecision(response, ...rest), response.headers),
  };
}
