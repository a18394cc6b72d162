import type { Environment } from "../log/sites";
import type { SourceVariants } from "./image-variants";
import type { JobId, JobPlan, JobProgress, WarmOrder } from "./jobs";
import type { OriginFault } from "./origin-fault";
import type { PurgeReach, ReachQuestion } from "./purge-reach";
import type {
  InspectedEntry,
  RuntimeEntryId,
  RuntimeUsage,
  RuntimeUsageQuestion,
} from "./runtime-cache";
import type { BrowseQuestion, StoredUrls } from "./stored-urls";

export interface EdgeStatusReport {
  /** The last change that it has applied. */
  sequence: number;
  residentBytes: number;
  regions: { region: string; usedBytes: number; capacityBytes: number }[];
}

/**
 * What the control plane can ask an edge, by kind. An answer is bounded, so that no question holds
 * up visitors. Whatever a query sets going is the edge's own affair, and ends if it restarts.
 */
interface EdgeQueries {
  /** The progress of a job. Nodes of the first release know it by this name. */
  errand: {
    question: JobId & { stop?: true };
    answer: { edgeId: string; regions: string[]; progress: JobProgress | null };
  };
  /** Without `set` it only reads, and with null it ends the fault. */
  "origin-fault": {
    question: { projectId: string; set?: OriginFault | null };
    answer: OriginFault | null;
  };
  /** `plans` is by `edgeId`. */
  "simulate-traffic": {
    question: { projectId: string; plans: Record<string, JobPlan> };
    answer: JobProgress;
  };
  "stored-urls": { question: BrowseQuestion; answer: StoredUrls & { regions: string[] } };
  warm: { question: WarmOrder; answer: JobProgress | null };
  "image-variants": {
    question: { projectId: string; environment: Environment | null; sources: string[] };
    answer: SourceVariants[];
  };
  "purge-reach": { question: ReachQuestion; answer: PurgeReach & { regions: string[] } };
  /** Answered once the traffic so far has been stored. */
  "report-traffic": { question: object; answer: null };
  "runtime-usage": { question: RuntimeUsageQuestion; answer: RuntimeUsage };
  "runtime-entry": { question: RuntimeEntryId; answer: InspectedEntry | null };
  status: { question: object; answer: EdgeStatusReport };
}

export type QueryKind = keyof EdgeQueries;
export type Question<Kind extends QueryKind> = EdgeQueries[Kind]["question"];
export type Answer<Kind extends QueryKind> = EdgeQueries[Kind]["answer"];

export interface QueryMessage<Kind extends QueryKind = QueryKind> {
  type: "query";
  id: number;
  kind: Kind;
  question: Question<Kind>;
}

/** Without `answer`, the edge was not ready or failed. */
export interface AnswerMessage {
  type: "answer";
  id: number;
  answer?: unknown;
}
