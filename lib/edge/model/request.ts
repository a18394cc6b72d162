import type { IncomingMessage } from "node:http";
import type { Logger } from "pino";
import type { Agent } from "undici";
import type { FileStores } from "@/lib/net/file-store";
import type { RequestFacts } from "@/lib/protocol/cache/request-policy";
import { formatPosition } from "@/lib/protocol/http/app-headers";
import type { Snapshot } from "@/lib/protocol/log/changes";
import type { ResponseEdits } from "@/lib/protocol/routing/configured-headers";
import type { Destination, Resolution } from "@/lib/protocol/routing/resolution";
import type { Roster } from "@/lib/protocol/rpc/cluster";
import type { BodyMemory } from "../budgets/body-memory";
import type { Capacity } from "../budgets/capacity";
import type { FairShare } from "../budgets/fair-share";
import type { OpenConnections } from "../budgets/open-connections";
import type { RoutingQueue } from "../budgets/routing-queue";
import type { Compressor } from "../cache/compressor";
import type { Region } from "../cache/region";
import type { RegionTier } from "../cache/region-tier";
import type { Tiered } from "../cache/tiered";
import type { ControlCalls } from "../features/apps/control-calls";
import type { Optimiser } from "../features/images/optimiser";
import type { Jobs } from "../features/jobs/jobs";
import type { Recorder } from "../features/traffic/recorder";
import type { Faults } from "../origin/faults";
import type { OriginRequest } from "../origin/fetch-origin";
import type { OriginPool } from "../origin/origin-pool";
import type { FastPath } from "../pipeline/fast/fast-path";
import type { Note } from "../pipeline/note";
import type { Follower } from "../state/follower";
import type { EdgeState, RuntimeCacheMaker } from "../state/state";
import type { Cancellation } from "./cancellation";
import type { EdgeError } from "./edge-error";
import type { EdgeOptions } from "./options";
import type { Site } from "./sites";

/** What an edge has only as a node of a cluster. */
export interface EdgeCluster {
  nodeId: string;
  roster: Roster;
  /** For requests to other nodes, whose addresses are the operator's and not a project's. */
  agent: Agent;
  stores: FileStores;
  tier: RegionTier;
  makeRuntimeCache: RuntimeCacheMaker;
  follow(createState: (snapshot: Snapshot) => EdgeState): Follower;
}

/** What all requests to one edge share. */
export interface Edge {
  options: EdgeOptions;
  follower: Follower;
  cluster?: EdgeCluster;
  /** Here and not imported, because a fill calls it and it makes a fill. */
  actAsShield(exchange: Exchange, asker: Cancellation): Promise<Tiered>;
  control: ControlCalls;
  capacity: Capacity;
  connections: OpenConnections;
  origins: OriginPool;
  /** Connections to origins, and files that are being streamed. */
  fetches: FairShare;
  /** The fills that no visitor is waiting for. */
  unwatched: FairShare;
  bodies: BodyMemory;
  routing: RoutingQueue;
  stores: FileStores;
  images: Optimiser;
  compressor: Compressor;
  traffic: Recorder;
  jobs: Jobs;
  faults: Faults;
  fast?: FastPath;
  log: Logger;
}

/** What is known of every request, even one that Node's HTTP server never sees. */
export interface Arrival {
  edge: Edge;
  request: Pick<IncomingMessage, "method" | "headers" | "socket">;
  id: string;
  regionName: string;
  /** The address of the connection's other end. */
  peer: string;
}

/** A request that goes the long way, even if it leads nowhere. */
export interface Visit extends Arrival {
  request: IncomingMessage;
  note: Note;
}

/** Where routing has sent a request. */
export interface Routed extends Pick<Resolution, "decidedBy" | "matchedRules" | "consulted"> {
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
}

/** A request that has been routed. Its `headers` are those that the origin would get. */
export interface Exchange extends Visit, RequestFacts, Routed {
  state: EdgeState;
  region: Region;
  scheme: string;
  host: string;
  /** The path and query that the visitor asked for. */
  publicTarget: string;
  /** Set for an image that is left to the origin. `refusal` is the answer if the origin has no optimiser. */
  image?: { tags: string[]; refusal: EdgeError };
}

/** A credential that a rule adds does not count: it is the same for every visitor, and is part of the key. */
export function isAuthorized({ headers, request }: Exchange): boolean {
  return headers.authorization !== undefined && request.headers.authorization !== undefined;
}

/** The request for a fetch that begins now, which is counted here. */
export function originRequest(
  exchange: Exchange,
  { headers = exchange.headers, body, cancellation, onInterim }: Partial<OriginRequest> = {},
): OriginRequest {
  const { origin = "", method, target: path, state, site, scheme, host, destination } = exchange;
  exchange.note.hasFetched = true;
  exchange.edge.traffic.countFetch(exchange);
  const position = formatPosition(state.dataPosition(site.project.id));
  const fault = exchange.edge.faults.at(site);
  const isRead = method === "GET" || method === "HEAD";
  const own = "origin" in destination && destination.origin ? undefined : site.origin;
  return {
    projectId: site.project.id,
    origin,
    path,
    method,
    headers,
    host: own && site.project.originHost === "visitor" ? host : undefined,
    addresses: own && {
      origin: own,
      scheme,
      host,
      target: isRead ? exchange.publicTarget : undefined,
    },
    position,
    body,
    cancellation,
    onInterim,
    fault,
  };
}
