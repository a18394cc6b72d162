import { hash } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import type { Logger } from "pino";
import { isInRanges } from "@/lib/protocol/http/addresses";
import type { BodyMemory } from "../../budgets/body-memory";
import type { OpenConnections } from "../../budgets/open-connections";
import type { Output } from "../../cache/reply";
import { carrierOf } from "../../model/admission";
import type { EdgeOptions } from "../../model/options";
import type { ClientRun } from "./client-hits";
import type { KeptAsker } from "./log-access-hit";
import type { Head } from "./read-head";
import type { Sender } from "./sender";

/** All of a response's head that is the same in each repeat, as plain data. Each protocol has its own form, and a memo's key names the protocol. */
export interface FixedHead {
  /** About what it takes of memory. */
  bytes: number;
}

/** What differs between repeats. */
export interface Stamp {
  age: number;
  /** The end of `Cache-Status`. */
  ttl: string;
  /** The whole of `x-vercel-id`. */
  id: string;
}

export interface DownstreamServices {
  options: EdgeOptions;
  log: Logger;
  bodies: BodyMemory;
  connections: OpenConnections;
}

/** Answers a request with `send` and returns true, or leaves it to Node.js. */
export type Answerer = (head: Head, downstream: Downstream) => boolean;

/** By the socket or the HTTP/2 stream that a request of the long way has. */
export const downstreams = new WeakMap<object, Downstream>();

export function downstreamOf(message: IncomingMessage): Downstream | undefined {
  return downstreams.get(carrierOf(message));
}

export function withoutTtl({ headers }: Output): string {
  return String(headers["cache-status"]).replace(/; ttl=\d+$/, "");
}

/** A visitor's connection, as the fast path sees it on any protocol. */
export abstract class Downstream {
  readonly peer: string;
  readonly isTrusted: boolean;
  readonly isSecure: boolean;
  run: ClientRun | undefined = undefined;
  sender: Sender | undefined = undefined;
  asker: KeptAsker | undefined = undefined;
  private deciding = "";
  private digest = "";

  constructor(
    readonly socket: Socket,
    readonly protocol: "HTTP/1.1" | "HTTP/2.0",
    protected readonly services: DownstreamServices,
  ) {
    this.peer = socket.remoteAddress ?? "";
    this.isTrusted = isInRanges(this.peer, services.options.trustedProxies);
    this.isSecure = "encrypted" in socket;
  }

  /**
   * The key of a request's memos, if it may have any. The same lines mean something else under TLS or from a proxy.
   * A digest stands for them, since it lasts for as long as they do and a short key is much quicker to look up.
   */
  keyOf({ line, fields: { deciding } }: Head): string | undefined {
    if (deciding === undefined) return undefined;
    if (deciding !== this.deciding || !this.digest)
      this.digest = hash("sha256", `${this.isSecure} ${this.isTrusted}${deciding}`, "binary");
    this.deciding = deciding;
    return line + this.digest;
  }

  /** What the request in hand will have as its `carrierOf`, if it goes the long way. */
  abstract get carrier(): object;

  /** The head of a request that has gone the long way, as this entrance would have read it. */
  abstract headOf(message: IncomingMessage): Head | undefined;

  /** The head that the long way has sent for that request, if it can be sent again. */
  abstract fixHead(message: IncomingMessage, output: Output): FixedHead | undefined;

  /** Sends a whole response to the request in hand. */
  abstract send(head: FixedHead, stamp: Stamp, body: Buffer, projectId: string): void;

  /** Call when the long way has ended a response. */
  finished(): void {}
}
