/** What control planes and edges say to each other through Redis, around the messages of `messages.ts`. */

import type { LogPosition, Snapshot } from "../log/changes";
import type { MessageFromEdge, MessageToEdge } from "./messages";

export const REGION_NAME = /^[a-z][a-z0-9-]{0,19}$/;
export const REGION_NAME_RULE = "a short lower-case name, such as fra1";

export const JOIN_PATH = "/api/selvedge/cluster/join";
/** Followed by a store's name and a hash. */
export const FILES_PATH = "/api/selvedge/cluster/files/";

/** A node reports every second. After this long it is `silent`, and no other node sends it work. */
export const SILENT_AFTER_MS = 3000;
/** After this long it is `down`: changes no longer wait for it, and its region stays pending. */
export const DOWN_AFTER_MS = 10_000;
/** After this long it is no longer part of the cluster. */
export const FORGOTTEN_AFTER_MS = 3_600_000;

/** What this release enforces, and an older one would ignore in silence. See `requireGuard`. */
export const GUARDS = ["protection", "firewall", "domain", "certificate"] as const;
export type Guard = (typeof GUARDS)[number];

/** What an edge is given when it joins. */
export interface Membership {
  clusterId: string;
  inspectKey: string;
  sealingKey: string;
  controlUrls: string[];
}

export interface NodeDescription {
  id: string;
  /** The machine's name. */
  name: string;
  regions: string[];
  /** Where other nodes reach it. */
  url: string;
  version: string;
  startedAtMs: number;
}

export interface Roster {
  edges: (Pick<NodeDescription, "id" | "regions" | "url"> & { isHeard: boolean })[];
  controlUrls: string[];
}

export type ToEdge =
  | { kind: "message"; epoch: string; message: MessageToEdge }
  | { kind: "roster"; roster: Roster }
  /** `head` was read after the hello with this nonce, and after the node was registered. */
  | { kind: "welcome"; nonce: string; head: LogPosition; roster: Roster }
  /** A snapshot for the edge to save on its disk, and not to apply. */
  | { kind: "checkpoint"; snapshot: Snapshot };

export type FromEdge =
  | { kind: "message"; epoch?: string; message: MessageFromEdge; guards?: readonly string[] }
  /** `guards` is not part of `node`, which an older control plane stores whole. An older edge sends none. */
  | { kind: "hello"; nonce: string; node: NodeDescription; guards?: readonly string[] }
  | { kind: "checkpoint" }
  | { kind: "leave"; startedAtMs: number };

export type SentByEdge = FromEdge & { from: string };

/**
 * Whether a message is published to every control plane. Any other is queued for exactly one. A hello is
 * never queued, since a late one could register an edge that has left.
 */
export function isForAll(sent: FromEdge): boolean {
  if (sent.kind === "hello") return true;
  return sent.kind === "message" && ["ack", "answer"].includes(sent.message.type);
}

/** Installations may share a Redis, since every name holds the cluster's id. */
export function redisNames(clusterId: string) {
  const prefix = `selvedge:${clusterId}:`;
  return {
    /** A stream that every edge reads. */
    log: `${prefix}log`,
    /** A stream for one edge. */
    inbox: (nodeId: string) => `${prefix}inbox:${nodeId}`,
    /** A channel that every control plane hears. */
    reports: `${prefix}reports`,
    /** A list from which any one control plane takes. */
    work: `${prefix}work`,
    region: (region: string) => `${prefix}${region}:`,
  };
}
export type RedisNames = ReturnType<typeof redisNames>;

export type NodeHealth = "healthy" | "behind" | "silent" | "down";

export interface EdgeStatus extends NodeDescription {
  health: NodeHealth;
  /** Null until it has applied anything. */
  applied: number | null;
  /** The changes that it has yet to apply. */
  lag: number | null;
  heardAtMs: number;
  /** How many worker processes it had running when it was last heard. An older release does not say. */
  workers?: number;
}

export function nodeHealth(silentMs: number, lag: number | null): NodeHealth {
  if (silentMs >= DOWN_AFTER_MS) return "down";
  if (silentMs >= SILENT_AFTER_MS) return "silent";
  return lag === 0 ? "healthy" : "behind";
}
