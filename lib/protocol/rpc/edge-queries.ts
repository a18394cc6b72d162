import type { CertificateFacts } from "../log/certificates";
import type { Environment } from "../log/sites";
import type { OriginReport } from "../origins/health";
import type { SourceVariants } from "./image-variants";
import type { JobId, JobPlan, JobProgress, WarmChoice, WarmOrder } from "./jobs";
import type { PurgeReach, ReachQuestion } from "./purge-reach";
import type {
  InspectedEntry,
  RuntimeEntryId,
  RuntimeUsage,
  RuntimeUsageQuestion,
} from "./runtime-cache";
import type { BrowseQuestion, StoredUrls } from "./stored-urls";

export const FAULT_STATUSES = [500, 502, 503, 504] as const;

/** Delays and errors that the edge simulates for the origins of a project's preview deployments. */
export interface OriginFault {
  delayMs: number;
  /** The share of fetches that get `status`, and never reach the origin. */
  errorPercent: number;
  status: number;
  /** In real time. */
  endsAtMs: number;
}

/** The disk that holds a node's data folder. */
export interface DataDisk {
  machine: string;
  folder: string;
  freeBytes: number;
  sizeBytes: number;
}

export interface EdgeStatusReport {
  /** The last change that it has applied. */
  sequence: number;
  /** Of its largest worker. */
  residentBytes: number;
  /** How many workers have answered. An older release does not say. */
  workers?: number;
  regions: { region: string; usedBytes: number; capacityBytes: number }[];
  /** Absent while it has no disk tier. `capacityBytes` is less than was asked for where the disk is short of room. */
  disk?: Record<"usedBytes" | "capacityBytes" | "records" | "indexBytes" | "reads", number>;
  /** Absent from an older release, and where the file system does not say. */
  dataDisk?: DataDisk;
  /** Absent while it has no TLS port. */
  certificateFiles?: CertificateFacts[];
  /** Of the deployments in `originsOf`. An older release leaves it out. */
  origins?: OriginReport[];
}

/**
 * What the control plane can ask an edge, by kind. The work for each is bounded, so that no query holds
 * up visitors. A job or a fault that a query starts lives in the edge's memory, and ends if it restarts.
 */
export interface EdgeQueries {
  /** The progress of a job. Nodes of the first release know it by this name. */
  errand: {
    request: JobId & { stop?: true };
    reply: { edgeId: string; regions: string[]; progress: JobProgress | null };
  };
  /** Without `set` it only reads, and with null it ends the fault. */
  "origin-fault": {
    request: { projectId: string; set?: OriginFault | null };
    reply: OriginFault | null;
  };
  /** `plans` is by `edgeId`. */
  "simulate-traffic": {
    request: { projectId: string; plans: Record<string, JobPlan> };
    reply: JobProgress;
  };
  "stored-urls": { request: BrowseQuestion; reply: StoredUrls & { regions: string[] } };
  /** Without `choice`, the edge makes its own. */
  warm: { request: WarmOrder & { choice?: WarmChoice }; reply: JobProgress | null };
  /** What it would fetch. Only a node asks this, of its workers. */
  "warm-choice": { request: WarmOrder; reply: WarmChoice };
  "image-variants": {
    request: { projectId: string; environment: Environment | null; sources: string[] };
    reply: SourceVariants[];
  };
  "purge-reach": { request: ReachQuestion; reply: PurgeReach & { regions: string[] } };
  /** Answered once the traffic so far has been stored. */
  "report-traffic": { request: object; reply: null };
  "runtime-usage": { request: RuntimeUsageQuestion; reply: RuntimeUsage };
  "runtime-entry": { request: RuntimeEntryId; reply: InspectedEntry | null };
  status: { request: { originsOf?: string[] }; reply: EdgeStatusReport };
}

export type QueryKind = keyof EdgeQueries;
export type Question<Kind extends QueryKind> = EdgeQueries[Kind]["request"];
export type Answer<Kind extends QueryKind> = EdgeQueries[Kind]["reply"];
