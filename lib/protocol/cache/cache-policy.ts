import { isNotModified } from "../http/conditional";
import type { HeaderMap } from "../http/headers";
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
import * as standardRequest from "./standard-request-policy";
import * as standardResponse from "./standard-response-policy";

/** Everything that differs between the cache profiles. The edge has one cache engine, which calls these. */
export interface CachePolicy {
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

const POLICIES: Record<CacheProfile, CachePolicy> = {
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

export function cachePolicy(profile: CacheProfile = "vercel"): CachePolicy {
  return POLICIES[profile];
}
