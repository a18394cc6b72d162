/** A request, at each stage of `pipeline/pipeline.ts`. Every stage extends the one before, and none holds a service. */

import type { IncomingMessage } from "node:http";
import { isSameSecret } from "@/lib/net/credentials";
import { INSPECT_HEADER } from "@/lib/protocol/cache/cache-status";
import type { RequestFacts } from "@/lib/protocol/cache/request-policy";
import type { DataPosition } from "@/lib/protocol/http/app-headers";
import { type HeaderMap, headerValue } from "@/lib/protocol/http/headers";
import type { LogPosition } from "@/lib/protocol/log/changes";
import type { ResponseEdits } from "@/lib/protocol/routing/configured-headers";
import type { Destination, Resolution } from "@/lib/protocol/routing/resolution";
import type { FirewallMatch } from "@/lib/protocol/traffic/firewall-counts";
import type { Cancellation } from "./cancellation";
import type { EdgeOptions } from "./options";
import type { Site, Sites } from "./sites";

/** A request as it arrives. The fast path has only the start of a `message`. */
export interface EdgeRequest<Message = IncomingMessage> {
  message: Message;
  id: string;
  regionName: string;
  /** The address of the connection's other end. */
  peer: string;
  /** By `performance.now`. */
  beganAt: number;
}

export type MessageHead = Pick<IncomingMessage, "method" | "headers" | "socket">;

/** A request whose host name has led to a site. */
export interface SiteRequest<Message = IncomingMessage> extends EdgeRequest<Message> {
  askedSite: Site;
  /** The request as the site's rules see it, before they change it. */
  asked: { host: string; scheme: string; target: string; headers: HeaderMap };
  /** What admission matched, for the counts and the log. */
  firewall?: readonly FirewallMatch[];
}

/** Where routing has sent a request. */
export interface Routed
  extends Pick<Resolution, "decidedBy" | "matchedRules" | "consulted" | "writtenParameters"> {
  /** The site that answers, which after a rewrite to another project is that project's. */
  site: Site;
  destination: Exclude<Destination, { kind: "refused" | "missing" }>;
  /** Set if the request goes to an origin. */
  origin?: string;
  /** The path and query that the origin would get. */
  target: string;
  /** What sets this request's cache entries apart from others for the same target. */
  scope: string;
  edits: ResponseEdits;
  cacheable: boolean;
  /** The other projects with a gate that rewrites have led through, and what each was asked. */
  gated?: { site: Site; host: string; target: string; headers: HeaderMap }[];
}

/** What a request sees of the change log and the clocks. */
export interface LogState extends LogPosition {
  sites: Sites;
  nowMs(): number;
  /** The real time, which the test clock does not move. */
  wallClock(): number;
  dataPosition(projectId: string): DataPosition;
}

/** A request that has been routed. Its `headers` are those that the origin would get. */
export interface RoutedRequest extends SiteRequest, RequestFacts, Routed {
  state: LogState;
  routedAt: number;
  /** Set for an image that is left to the origin, so that a purge of its source reaches the copy. */
  imageTags?: string[];
}

export type InterimListener = (status: number, headers: HeaderMap) => void;

/** Whoever is waiting for a response. */
export interface Visitor {
  /** Cancelled when the response has closed, whether it was sent or the visitor left. */
  cancellation: Cancellation;
  onInterim?: InterimListener;
}

export function hasBody({ headers }: IncomingMessage): boolean {
  return headers["transfer-encoding"] !== undefined || Number(headers["content-length"]) > 0;
}

/** A credential that a rule adds does not count: it is the same for every visitor, and is part of the key. */
export function isAuthorized({ headers, message }: RoutedRequest): boolean {
  return headers.authorization !== undefined && message.headers.authorization !== undefined;
}

/** A request that has been through an edge may be in a loop, where it would wait for itself. */
export function mayBeLooping({ message }: EdgeRequest): boolean {
  return message.headers["x-vercel-id"] !== undefined;
}

/** Whether a request has the inspection key, as the control plane's requests and subrequests do. */
export function isInspecting(
  { inspectKey }: EdgeOptions,
  { message }: EdgeRequest<MessageHead>,
): boolean {
  const sent = headerValue(message.headers, INSPECT_HEADER);
  return sent !== undefined && isSameSecret(sent, inspectKey);
}
