import { createHash } from "node:crypto";
import { isHashedAsset } from "@/lib/protocol/cache/hashed-assets";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import type { RoutedRequest } from "../model/request";

/** V8 hashes a longer string by its length alone, so a table of such keys would be searched one by one. */
const LONGEST_KEY = 16_383;

export interface KeyParts {
  method: string;
  scheme: string;
  host: string;
  target: string;
  /** The deployment, and whatever routing changed beside the target. */
  scope: string;
  /** Changes with each write to the URL, in a profile that follows writes. */
  lastWrite: number | undefined;
  headers: HeaderMap;
}

/** The scope that a hashed asset has in place of the request's own. After a rewrite to another project there is none. */
export function scopeOfAsset({ site, scope, target }: RoutedRequest): string | undefined {
  if (!isHashedAsset(target) || !site.assetScope || site.owners.length > 1) return undefined;
  return site.assetScope + scope.slice(site.deployment.id.length);
}

/** The URL by which writes are noted. It is the same for all that the key settings make one. */
export function writtenTarget({ site, asked }: RoutedRequest): string {
  return site.policy.keyTarget(asked.target);
}

// No part of a request can hold a line feed, so joining with one keeps keys unambiguous.

/** An absent field differs from an empty one (RFC 9111 §4.1). */
function field(headers: HeaderMap, name: string): string {
  const value = headerValue(headers, name);
  return value === undefined ? `\n${name}` : `\n${name}:${value}`;
}

/** The part of the key that is known before the origin has answered. */
export function baseKey(
  { method, scheme, host, target, scope, lastWrite = 0, headers }: KeyParts,
  { profile, keyFields }: { profile: string; keyFields: readonly string[] },
): string {
  const address = `${profile}${lastWrite}\n${scope}\n${method}\n${scheme}\n${host}\n${target}`;
  return variantKey(address, keyFields, headers);
}

/** The whole key of a response that varies by the given request fields. */
export function variantKey(base: string, vary: readonly string[], headers: HeaderMap): string {
  let key = base;
  for (const name of vary) key += field(headers, name);
  return key.length > LONGEST_KEY ? createHash("sha256").update(key).digest("hex") : key;
}
