import type { Outcome } from "@/lib/protocol/cache-status";
import type { HeaderMap } from "@/lib/protocol/headers";
import type { ResponseHead } from "../entry";
import type { Exchange } from "../exchange";
import type { Relay } from "../relay";
import type { Site } from "../sites";

/** What the phases of one request leave behind for the recorder. Times are from `performance.now`. */
export class Note {
  readonly beganAt = performance.now();
  routedAt = 0;
  answeredAt = 0;
  /** The site that was asked, whichever answered. A request that reaches none is not recorded. */
  site: Site | undefined;
  /** The request as its rules saw it. It is kept apart only if they are to change it. */
  asked: { host: string; scheme: string; target: string; headers: HeaderMap } | undefined;
  exchange: Exchange | undefined;
  /** The key that was looked up, as far as it is known before the origin has answered. */
  baseKey: string | undefined;
  purge: number | undefined;
  head: ResponseHead | undefined;
  outcome: Outcome | undefined;
  /** The response's, as sent. */
  headers: HeaderMap | undefined;
  /** Set for a body that is streamed. */
  relay: Relay | undefined;
}
