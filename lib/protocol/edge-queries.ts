import type { SourceVariants } from "./images/variants";
import type {
  InspectedEntry,
  RuntimeEntryId,
  RuntimeUsage,
  RuntimeUsageQuestion,
} from "./runtime-cache";
import type { Environment } from "./sites";
import type { PurgeReach, ReachQuestion } from "./survey/purge-reach";

/**
 * What the control plane can ask an edge, by kind. A query changes nothing, and its answer is
 * bounded, so that no question holds up visitors.
 */
export interface EdgeQueries {
  "image-variants": {
    question: { projectId: string; environment: Environment | null; sources: string[] };
    answer: SourceVariants[];
  };
  "purge-reach": { question: ReachQuestion; answer: PurgeReach & { regions: string[] } };
  /** Answered once the traffic so far has been stored. */
  "report-traffic": { question: object; answer: null };
  "runtime-usage": { question: RuntimeUsageQuestion; answer: RuntimeUsage };
  "runtime-entry": { question: RuntimeEntryId; answer: InspectedEntry | null };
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
