import { isNotModified } from "../http/conditional";
import type { HeaderMap } from "../http/headers";
import type { CacheProfile } from "./profiles";
import type { BypassReason } from "./reasons";
import {
  bypassReason,
  NO_DIRECTIVES,
  type RequestDirectives,
  type RequestFacts,
} from "./request-policy";
import {
  type Circumstances,
  type StorageDecision,
  storageDecision,
  visitorHeaders,
} from "./response-policy";
import * as standardRequest from "./standard-request-policy";
import * as standardResponse from "./standard-response-policy";

type Settings = { allowCacheBypass: boolean };

/** All in which the cache profiles differ. The edge has one engine, which asks these. */
export interface CachePolicy {
  profile: CacheProfile;
  /** The request fields that are in every key, whatever `Vary` says. */
  keyFields: readonly string[];
  /** Whether a write makes the cache forget its URL (RFC 9111 §4.4). */
  followsWrites: boolean;
  bypassReason(request: RequestFacts, project: Settings): BypassReason | undefined;
  directives(request: HeaderMap, project: Settings): RequestDirectives;
  /** The request's fields in the form in which keys compare them. */
  selectors(request: HeaderMap): HeaderMap;
  storageDecision(
    response: { status: number; headers: HeaderMap },
    circumstances: Circumstances,
  ): StorageDecision;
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
