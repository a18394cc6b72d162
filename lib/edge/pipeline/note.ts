import type { Outcome } from "@/lib/protocol/cache/cache-status";
import type { HeaderMap } from "@/lib/protocol/http/headers";
import type { Relay } from "../cache/relay";
import type { Entry, ResponseHead } from "../model/entry";
import type { Exchange } from "../model/request";
import type { Site } from "../model/sites";

/** What the phases of one request leave behind for the recorder and the fast path. Times are from `performance.now`. */
export class Note {
  readonly beganAt = performance.now();
  routedAt = 0;
  answeredAt = 0;
  /** The site that was asked, whichever answered. A request that reaches none is not recorded. */
  site: Site | undefined;
  /** The request as its rules saw it. It is kept apart only if they are to change it. */
  asked: { host: string; scheme: string; target: string; headers: HeaderMap } | undefined;
  exchange: Exchange | undefined;
  /** The edge's `routing` when the request was routed. */
  routing: object | undefined;
  /** Set in a profile that follows writes. */
  lastWrite: number | undefined;
  /** Set where the whole of a stored body was the answer, in the best form that it will have. */
  copy: { entry: Entry; body: Buffer } | undefined;
  /** The key that was looked up, as far as it is known before the origin has answered. */
  baseKey: string | undefined;
  purge: number | undefined;
  head: ResponseHead | undefined;
  outcome: Outcome | undefined;
  /** The response's, as sent. */
  headers: HeaderMap | undefined;
  hasFetched = false;
  /** Set for a body that is streamed. */
  relay: Relay | undefined;
}
