import { hash } from "node:crypto";
import { DEPLOYMENT_FIELD } from "@/lib/protocol/cache/hashed-assets";
import { isOriginsTag, responseTags } from "@/lib/protocol/cache/tags";
import { clientAddress } from "@/lib/protocol/http/addresses";
import { MIDDLEWARE_HEADER } from "@/lib/protocol/http/app-headers";
import { headerTokens, headerValue } from "@/lib/protocol/http/headers";
import { madeBy } from "@/lib/protocol/origins/attempts";
import type { LoggedRequest } from "@/lib/protocol/traffic/logged-request";
import {
  cookieNames,
  networkOf,
  redactHeaders,
  redactTarget,
  TARGET_CHARACTERS,
} from "@/lib/protocol/traffic/redact";
import type { Output } from "../../cache/reply";
import type { ResponseHead } from "../../model/entry";
import type { EdgeOptions } from "../../model/options";
import type { MessageHead, RoutedRequest, SiteRequest } from "../../model/request";
import { attemptsOf } from "../../model/response";
import type { Site } from "../../model/sites";

const FOREIGN_TAG_HEADERS = ["cache-tag", "cache-tags", "surrogate-key", "xkey"];
const LOGGED_TAG_CHARACTERS = 2048;

/** How a request that reached a site was answered. Times are from `performance.now`. */
export interface Answered extends Pick<Output, "head" | "outcome" | "answeredAt" | "lookup"> {
  status: number;
  bytes: number;
  isComplete: boolean;
  /** Absent if routing refused it. */
  routed:
    | Pick<RoutedRequest, "site" | "destination" | "decidedBy" | "matchedRules" | "routedAt">
    | undefined;
}

function tagFacts({ tags, originHeaders = {} }: ResponseHead, { settings }: Site) {
  let room = LOGGED_TAG_CHARACTERS;
  const own = tags.filter(isOriginsTag);
  const isRead = (name: string) => settings.tagHeaders.some((one) => one.toLowerCase() === name);
  return {
    tags: own.filter((tag) => {
      room -= tag.length;
      return room >= 0;
    }),
    droppedTags: responseTags(originHeaders, settings.tagHeaders).dropped.length || undefined,
    foreignTagHeader:
      own.length > 0
        ? undefined
        : FOREIGN_TAG_HEADERS.find((name) => originHeaders[name] && !isRead(name)),
  };
}

function lacksPreload({ originHeaders = {} }: ResponseHead): boolean {
  const isNext = originHeaders["x-nextjs-cache"] || originHeaders["x-powered-by"] === "Next.js";
  return Boolean(isNext) && originHeaders[MIDDLEWARE_HEADER] === undefined;
}

/** The key itself may hold a variable that a rule has added, or a header that is not to be recorded. */
function keyFacts(
  sealingKey: string,
  site: Site,
  { head, routed, lookup }: Answered,
): LoggedRequest["key"] {
  const key = head.key ?? lookup?.baseKey;
  if (key === undefined) return undefined;
  const { keyFields } = (routed?.site ?? site).policy;
  return {
    digest: hash("sha256", sealingKey + key).slice(0, 12),
    fields: [...new Set([...keyFields, ...(head.terms?.vary ?? [])])].filter(
      (name) => name !== DEPLOYMENT_FIELD,
    ),
  };
}

function phases(beganAt: number, { routed, answeredAt }: Answered): LoggedRequest["phases"] {
  const span = (from: number, to: number) => Math.round((to - from) * 100) / 100;
  const routedAt = routed?.routedAt ?? answeredAt;
  return {
    routing: span(beganAt, routedAt),
    waiting: span(routedAt, answeredAt),
    sending: span(answeredAt, performance.now()),
  };
}

export function describeRequest(
  options: EdgeOptions,
  request: SiteRequest<MessageHead>,
  answered: Answered,
  nowMs: number,
): LoggedRequest {
  const { message, id, regionName, peer, beganAt, askedSite: site, asked } = request;
  const { head, outcome, status, bytes, isComplete, routed, lookup } = answered;
  const vary = headerTokens(head.originHeaders ?? {}, "vary").slice(0, 20);
  const { tags, droppedTags, foreignTagHeader } = tagFacts(head, routed?.site ?? site);
  // Spelled out, since a spread makes V8 add each later field the slow way.
  return {
    result: outcome.result,
    reason: outcome.reason,
    forward: outcome.forward,
    originStatus: outcome.originStatus,
    stored: outcome.stored,
    collapsed: outcome.collapsed,
    ttlSeconds: outcome.ttlSeconds,
    isSimulated: outcome.isSimulated,
    id,
    atMs: Math.round(nowMs - (performance.now() - beganAt)),
    region: regionName,
    environment: site.isPreview ? "preview" : "production",
    deploymentId: site.deployment.id,
    method: message.method ?? "GET",
    scheme: asked.scheme,
    host: asked.host.slice(0, 260),
    target: redactTarget(asked.target),
    isTargetCut: asked.target.length > TARGET_CHARACTERS || undefined,
    client: networkOf(clientAddress(peer, message.headers, options.trustedProxies)),
    headers: redactHeaders(asked.headers),
    cookies: cookieNames(asked.headers),
    status,
    bytes,
    isIncomplete: !isComplete || undefined,
    error: headerValue(head.headers, "x-vercel-error")?.slice(0, 100),
    errorDetail: head.errorDetail?.slice(0, 300),
    origin: madeBy(head.originHeaders),
    attempts: attemptsOf(head, outcome),
    destination: routed?.destination.kind,
    decidedBy: routed?.decidedBy,
    matchedRules: routed?.matchedRules.slice(0, 50) ?? [],
    firewall: request.firewall?.slice(-50),
    key: keyFacts(options.sealingKey, site, answered),
    vary: vary.length > 0 ? vary : undefined,
    lifetime: head.terms?.lifetime,
    lifetimeHeader: head.terms?.lifetimeHeader,
    controlHeader: head.controlHeader,
    purge: lookup?.purge,
    tags,
    droppedTags,
    foreignTagHeader,
    lacksPreload: lacksPreload(head) || undefined,
    phases: phases(beganAt, answered),
  };
}
