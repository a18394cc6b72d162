import { hash } from "node:crypto";
import { MUST_LOG_HEADER, type Outcome } from "@/lib/protocol/cache/cache-status";
import { isOriginsTag, responseTags } from "@/lib/protocol/cache/tags";
import { clientAddress } from "@/lib/protocol/http/addresses";
import { MIDDLEWARE_HEADER } from "@/lib/protocol/http/app-headers";
import { headerTokens, headerValue } from "@/lib/protocol/http/headers";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import {
  cookieNames,
  networkOf,
  redactHeaders,
  redactTarget,
  TARGET_CHARACTERS,
} from "@/lib/protocol/traffic/redact";
import type { ResponseHead } from "../../model/entry";
import type { Arrival, Routed } from "../../model/request";
import type { Site } from "../../model/sites";
import { isInspecting } from "../../pipeline/filter";
import type { Note } from "../../pipeline/note";

const FOREIGN_TAG_HEADERS = ["cache-tag", "cache-tags", "surrogate-key", "xkey"];
const LOGGED_TAG_CHARACTERS = 2048;

/** A request that reached a site and has been answered. */
export interface Answered {
  site: Site;
  asked: NonNullable<Note["asked"]>;
  head: ResponseHead;
  outcome: Outcome;
  status: number;
  bytes: number;
  isComplete: boolean;
  /** Absent if routing refused it. */
  routed: Pick<Routed, "site" | "destination" | "decidedBy" | "matchedRules"> | undefined;
  note: Pick<Note, "beganAt" | "routedAt" | "answeredAt" | "baseKey" | "purge">;
}

/** Whether someone is waiting for this request's trace. */
export function mustLog(visit: Arrival): boolean {
  return visit.request.headers[MUST_LOG_HEADER] !== undefined && isInspecting(visit);
}

function tagFacts({ tags, originHeaders = {} }: ResponseHead) {
  let room = LOGGED_TAG_CHARACTERS;
  const own = tags.filter(isOriginsTag);
  return {
    tags: own.filter((tag) => {
      room -= tag.length;
      return room >= 0;
    }),
    droppedTags: responseTags(originHeaders).dropped.length || undefined,
    foreignTagHeader:
      own.length > 0 ? undefined : FOREIGN_TAG_HEADERS.find((name) => originHeaders[name]),
  };
}

function lacksPreload({ originHeaders = {} }: ResponseHead): boolean {
  const isNext = originHeaders["x-nextjs-cache"] || originHeaders["x-powered-by"] === "Next.js";
  return Boolean(isNext) && originHeaders[MIDDLEWARE_HEADER] === undefined;
}

/** The key itself may hold a variable that a rule has added, or a header that is not to be recorded. */
function keyFacts({ edge }: Arrival, { site, head, routed, note }: Answered): LoggedRequest["key"] {
  const key = head.key ?? note.baseKey;
  if (key === undefined) return undefined;
  const { keyFields } = (routed?.site ?? site).policy;
  return {
    digest: hash("sha256", edge.options.sealingKey + key).slice(0, 12),
    fields: [...new Set([...keyFields, ...(head.terms?.vary ?? [])])],
  };
}

function phases({ beganAt, routedAt, answeredAt }: Answered["note"]): LoggedRequest["phases"] {
  const span = (from: number, to: number) => Math.round((to - from) * 100) / 100;
  return {
    routing: span(beganAt, routedAt || answeredAt),
    waiting: span(routedAt || answeredAt, answeredAt),
    sending: span(answeredAt, performance.now()),
  };
}

export function describeRequest(visit: Arrival, answered: Answered, nowMs: number): LoggedRequest {
  const { edge, request, id, regionName, peer } = visit;
  const { site, asked, head, outcome, status, bytes, isComplete, routed, note } = answered;
  const vary = headerTokens(head.originHeaders ?? {}, "vary").slice(0, 20);
  const { tags, droppedTags, foreignTagHeader } = tagFacts(head);
  // Spelled out, since a spread makes V8 add each later field the slow way.
  return {
    result: outcome.result,
    reason: outcome.reason,
    forward: outcome.forward,
    originStatus: outcome.originStatus,
    stored: outcome.stored,
    collapsed: outcome.collapsed,
    ttlSeconds: outcome.ttlSeconds,
    id,
    atMs: Math.round(nowMs - (performance.now() - note.beganAt)),
    region: regionName,
    environment: site.isPreview ? "preview" : "production",
    deploymentId: site.deployment.id,
    method: request.method ?? "GET",
    scheme: asked.scheme,
    host: asked.host.slice(0, 260),
    target: redactTarget(asked.target),
    isTargetCut: asked.target.length > TARGET_CHARACTERS || undefined,
    client: networkOf(clientAddress(peer, request.headers, edge.options.trustedProxies)),
    headers: redactHeaders(asked.headers),
    cookies: cookieNames(asked.headers),
    status,
    bytes,
    isIncomplete: !isComplete || undefined,
    error: headerValue(head.headers, "x-vercel-error")?.slice(0, 100),
    destination: routed?.destination.kind,
    decidedBy: routed?.decidedBy,
    matchedRules: routed?.matchedRules.slice(0, 50) ?? [],
    key: keyFacts(visit, answered),
    vary: vary.length > 0 ? vary : undefined,
    lifetime: head.terms?.lifetime,
    lifetimeHeader: head.terms?.lifetimeHeader,
    purge: note.purge,
    tags,
    droppedTags,
    foreignTagHeader,
    lacksPreload: lacksPreload(head) || undefined,
    phases: phases(note),
  };
}
