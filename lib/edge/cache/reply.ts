/** What the content phase returns: something to answer with, and why. */

import type { Readable } from "node:stream";
import type { Outcome } from "@/lib/protocol/cache/cache-status";
import type { Reason, TierReason, UnstoredReason } from "@/lib/protocol/cache/reasons";
import type { Encoding } from "@/lib/protocol/http/compression";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import { EdgeError } from "../model/edge-error";
import type { AgedHead, Entry, ResponseHead, SharedHead, Slicing } from "../model/entry";
import type { Site } from "../model/sites";
import type { OriginResponse } from "../origin/response-reader";
import type { Relay } from "./relay";

/** The first and the last byte of a part. */
export type ByteRange = { start: number; end: number };

/** A body that is being compressed as it arrives. */
export interface EncodedStream {
  encoding: Encoding;
  relay: Relay;
  /** Says what became of the plain body: the entry that holds it, or nothing. */
  attach(entry: Entry | undefined): void;
}

/** A store, as far as it takes to tell whether it still has a copy. */
export interface Heads {
  get(key: string): SharedHead | undefined;
  readonly mixings: number;
}

/** The stored body that is the whole of an answer, in the best form that it will have. */
export interface Copy {
  entry: Entry<unknown>;
  body: Buffer;
  /** Set for an optimised image. `site` is that of its source, whose purges apply. */
  image?: { head: AgedHead; store: Heads; site: Site };
}

type Stored = { kind: "stored"; head: Entry };
/** It is still arriving, and other visitors may be getting it too. */
type Arriving = {
  kind: "arriving";
  head: SharedHead;
  relay: Relay;
  encoded?: EncodedStream;
  /** Set if another worker has compressed `relay` for this visitor. */
  encodedAs?: Encoding;
};
/** It is for one visitor alone. */
type Private = { kind: "private"; response: OriginResponse };
type Failed = { kind: "failed"; error: EdgeError };

export type Content =
  | Stored
  | Arriving
  | Private
  | Failed
  /** `body` is the part of a large one that this visitor is to get, if any. */
  | { kind: "sliced"; head: SharedHead & { sliced: Slicing }; body?: Readable }
  | { kind: "image"; head: AgedHead; body: Buffer | Readable; copy?: Copy }
  /** A static file, a redirect or a status, whose head needs only the routes' edits. `entry` holds `body`. */
  | { kind: "own"; head: ResponseHead; body?: Buffer | Readable; range?: ByteRange; entry?: Entry };

export type FillResult =
  /** Anyone whose request it fits may have it. It is `stored` after a 304, when the old body serves on under a new head. */
  | ((Arriving | Stored) & {
      originStatus: number;
      /** False if a purge has deleted it. */
      stored: boolean;
      /** Set if another tier had it, so that the origin was not asked. */
      foundIn?: TierReason;
    })
  | (Private & { reason: UnstoredReason; standIn?: Tiered["standIn"] })
  | Failed;

/** A copy's change number and age. It keeps them from tier to tier, so that it expires and is purged alike in all. */
export interface Lineage {
  /** Every purge with a higher number applies to it. */
  sequence: number;
  bornAtMs: number;
  invalidated?: boolean;
}

/** An origin's response, as a tier gives it. */
export interface Tiered {
  response: OriginResponse;
  /** Absent if the response was fetched for this request alone. */
  lineage?: Lineage;
  /** Set if the tier had it already. */
  foundIn?: TierReason;
  /** Set if it is the shield's expired copy, in place of the origin's answer. It is not to be stored. */
  standIn?: Outcome;
}

/** What the look-up saw, for the request log and the fast path. */
export interface LookupFacts {
  /** The key, as far as it is known before the origin has answered. */
  baseKey?: string;
  /** Set in a profile that follows writes. */
  lastWrite?: number;
  /** The number of the latest purge that has reached the copy. */
  purge?: number;
}

export interface Reply {
  content: Content;
  outcome: Outcome;
  lookup?: LookupFacts;
}

/** A reply as it goes out. */
export interface Output {
  /** What it was made from. */
  head: ResponseHead;
  outcome: Outcome;
  status: number;
  headers: HeaderMap;
  /** By `performance.now`. */
  answeredAt: number;
  /** A stream is that of a file. It is not sent if the method or the status has no body. */
  body: Buffer | Readable | Relay | OriginResponse | undefined;
  /** The part of a buffer to send. */
  range: ByteRange | undefined;
  lookup: LookupFacts | undefined;
  copy: Copy | undefined;
}

/** What has been sent, or is being sent. */
export interface Sent {
  output: Output;
  /** Set for a body that comes from an origin as it is sent. */
  relay?: Pick<Relay, "relayedBytes">;
}

/** A fresh copy is a `HIT` only if the edge can vouch that no purge has reached it. */
export function hit({ isCurrent }: { isCurrent: boolean }): Outcome {
  return isCurrent
    ? { result: "HIT", reason: "fresh" }
    : { result: "STALE", reason: "unconfirmed" };
}

export function errorReply(error: EdgeError, outcome: Outcome): Reply {
  return { content: { kind: "failed", error }, outcome };
}

export function notCached(): Reply {
  const message = "The request has only-if-cached, and no copy will do.";
  const error = new EdgeError("NOT_CACHED", message, { forVisitor: message });
  return errorReply(error, { result: "MISS", reason: "refused" });
}

/** A reply that the edge gives with no cache and no origin involved. */
export function ownReply(status: number, headers: HeaderMap, reason: Reason, body?: Buffer): Reply {
  const head = { status, headers, tags: [] };
  return { content: { kind: "own", head, body }, outcome: { result: "BYPASS", reason } };
}

/** Answers `OPTIONS` for what the edge serves itself. A CORS preflight needs a success, with the routes' headers. */
export function optionsReply(): Reply {
  return ownReply(204, { allow: "GET, HEAD, OPTIONS" }, "method");
}
