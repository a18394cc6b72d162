import type { LogMessage, LogPosition } from "../log/changes";
import type { CallMessage, ReplyMessage } from "./edge-calls";
import type { AnswerMessage, QueryMessage } from "./edge-queries";

export type MessageToEdge = LogMessage | QueryMessage | ReplyMessage;

export type MessageFromEdge =
  | AnswerMessage
  | CallMessage
  | { type: "ack"; sequence: number }
  /** Asks for all that follows `after`, or with null for a snapshot. */
  | { type: "replay"; after: LogPosition | null };
