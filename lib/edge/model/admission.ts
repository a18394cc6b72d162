/** What `pipeline/admit.ts` and its checks share. */

import type { IncomingMessage } from "node:http";
import type { Reason } from "@/lib/protocol/cache/reasons";
import type { LineMatches, SenderMatches } from "@/lib/protocol/firewall/firewall";
import type { FirewallRequest } from "@/lib/protocol/firewall/request";
import type { FirewallMatch } from "@/lib/protocol/traffic/firewall-counts";
import type { ResponseHead } from "./entry";
import type { LogState, SiteRequest } from "./request";
import type { Site } from "./sites";

/** A request, as a site's checks see it. */
export interface AdmissionRequest extends FirewallRequest {
  /** Set if the visitor sent bypass parameters, which are not in `head`. */
  sentTarget?: string;
  site: Site;
  state: LogState;
  /** It has the inspection key: it warms, simulates or traces for the project. */
  isOwn: boolean;
  /** It asked for another project, whose route has rewritten it to this one. `head` is as that route left it. */
  isRewritten: boolean;
  /** Where the fast path keeps what the firewall has matched. */
  lineMatches?: LineMatches;
  senderMatches?: SenderMatches;
}

/** A response that the edge gives in place of the site's. `errorResponse` makes one. */
export interface OwnResponse {
  head: ResponseHead;
  body: Buffer;
  /** `refused` unless set. */
  reason?: Reason;
}

/** Makes the response to a request that may not go on. It may read the request's body, and may throw an `EdgeError`. */
export type Answer = (request: SiteRequest) => OwnResponse | Promise<OwnResponse>;

export interface Admission {
  /** Absent if the request goes on. */
  answer?: Answer;
  /** The firewall's blocks and rules that had a say, if any did. */
  matches?: readonly FirewallMatch[];
}

export const ADMITTED: Admission = { matches: undefined, answer: undefined };

/** What one entrance has decided about a request that it leaves to the long way. */
export interface HandedOver {
  site: Site;
  target: string;
  admission: Admission;
}

/** What a request arrives on: its HTTP/2 stream, or else its socket. */
export function carrierOf(message: IncomingMessage & { stream?: object }): object {
  return message.stream ?? message.socket;
}

const handedOver = new WeakMap<object, HandedOver>();

/** Keeps the long way from counting a request again. It must be the next that Node.js reports on its carrier. */
export function handOver(carrier: object, decided: HandedOver): void {
  handedOver.set(carrier, decided);
}

/** Call as each request begins, so that no later one finds it. */
export function takeHandedOver(message: IncomingMessage): HandedOver | undefined {
  const carrier = carrierOf(message);
  const decided = handedOver.get(carrier);
  if (decided) handedOver.delete(carrier);
  return decided;
}
