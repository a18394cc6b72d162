/** What passes between a node and its workers: an edge's messages, and in a cluster a few more. They never leave the machine. */
import type { NumberedChange, Snapshot } from "@/lib/protocol/log/changes";
import type { Roster } from "@/lib/protocol/rpc/cluster";
import type { MessageFromEdge, MessageToEdge } from "@/lib/protocol/rpc/messages";

export type ClusterNews =
  /** The node's journal, which a worker gets first. */
  | { type: "saved"; snapshot: Snapshot; changes: NumberedChange[] }
  | { type: "roster"; roster: Roster }
  /** The node may have missed changes. */
  | { type: "doubt" }
  /** The head that was read after the hello with this nonce has been passed on. */
  | { type: "welcome"; nonce: string };

export type ToWorker = MessageToEdge | ClusterNews;

export type FromWorker =
  | Exclude<MessageFromEdge, { type: "ack" }>
  | (Extract<MessageFromEdge, { type: "ack" }> & { epoch?: string })
  | { type: "hello"; nonce: string };
