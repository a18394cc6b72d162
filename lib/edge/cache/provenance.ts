import { LRUCache } from "lru-cache";
import type { CacheProfile } from "@/lib/protocol/cache/profiles";
import { cookieValue } from "@/lib/protocol/http/cookies";
import { headerValue } from "@/lib/protocol/http/headers";
import { isShownHeader } from "@/lib/protocol/traffic/redact";
import { type Exchange, isAuthorized } from "../model/request";
import type { Site } from "../model/sites";

const MAX_FIELDS_CHARACTERS = 2048;
/** Next.js varies by these, which describe the page and not the visitor. */
const ROUTER_HEADERS = ["next-router-state-tree", "next-url"];

/** Whose a stored response is, and the request that it was stored for, as the visitor sent it. */
export interface Provenance {
  owners: Site["owners"];
  scheme: string;
  host: string;
  target: string;
  /** Absent for a static file, which was not fetched and serves every deployment that has it. */
  fetch?: {
    method: string;
    deploymentId: string;
    profile: CacheProfile;
    lastWrite: number;
    durationMs: number;
    /** As JSON, the headers that lead to this copy. Absent if one of them may be a credential. */
    fields: string | undefined;
  };
}

/** Most visitors send one of a few sets of headers, so entries share the text. */
const knownFields = new LRUCache<string, string>({ max: 256 });

function repeatableFields(exchange: Exchange, vary: readonly string[]): string | undefined {
  const sent = exchange.note.asked?.headers;
  if (!sent || isAuthorized(exchange)) return undefined;
  const names = [...exchange.site.policy.keyFields, ...vary];
  for (const { type, key } of exchange.consulted) {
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

export function fileProvenance({ site, scheme, host, publicTarget }: Exchange): Provenance {
  return { owners: site.owners, scheme, host, target: publicTarget, fetch: undefined };
}

export function fetchProvenance(
  exchange: Exchange,
  vary: readonly string[],
  durationMs: number,
): Provenance {
  const { site, note, region, method, scheme, host, publicTarget: target } = exchange;
  const { profile, followsWrites } = site.policy;
  const fetch = {
    method,
    deploymentId: (note.site ?? site).deployment.id,
    profile,
    lastWrite: followsWrites ? region.writes.last(host, target) : 0,
    durationMs,
    fields: repeatableFields(exchange, vary),
  };
  return { owners: site.owners, scheme, host, target, fetch };
}
