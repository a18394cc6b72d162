/** What passes between a control plane and an edge. Nodes of the first release read these very names. */
import type { ErrorCode } from "../errors";
import type { LogMessage, LogPosition } from "../log/changes";
import type { CallKind, CallRequest } from "./edge-calls";
import type { QueryKind, Question } from "./edge-queries";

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

export interface CallMessage<Kind extends CallKind = CallKind> {
  type: "call";
  id: number;
  kind: Kind;
  request: CallRequest<Kind>;
}

export interface ReplyMessage {
  type: "reply";
  id: number;
  reply?: unknown;
  error?: { code: ErrorCode; message: string };
}

export type MessageToEdge = LogMessage | QueryMessage | ReplyMessage;

export type MessageFromEdge =
  | AnswerMessage
  | CallMessage
  /** `workers` is how many the node has running. An older one does not say. */
  | { type: "ack"; sequence: number; workers?: number }
  /** Asks for all that follows `after`, or with null for a snapshot. */
  | { type: "replay"; after: LogPosition | null };
