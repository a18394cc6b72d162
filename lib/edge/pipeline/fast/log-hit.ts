/** Puts a repeated hit in the request log, just as the long way would have. */
import type { IncomingHttpHeaders } from "node:http";
import { newHeaders } from "@/lib/protocol/http/headers";
import { describeRequest } from "../../features/traffic/describe-request";
import type { Entry } from "../../model/entry";
import type { Arrival } from "../../model/request";
import { forwardHeaders } from "../../origin/forward-headers";
import type { Memo } from "./memo";
import type { Fields } from "./read-head";

const LINE = /\r\n([^:]+):[\t ]*((?:[^\r]*[^\r\t ])?)/g;

/** Nothing if a name is repeated, since Node.js has rules of its own for joining the lines. */
export function headersOf({ text }: Fields): IncomingHttpHeaders | undefined {
  const headers = newHeaders();
  for (const [, name = "", value] of text.matchAll(LINE)) {
    const lower = name.toLowerCase();
    if (lower in headers) return undefined;
    headers[lower] = value;
  }
  return headers;
}

export interface Repeat {
  memo: Memo;
  entry: Entry;
  ttlSeconds: number | undefined;
  /** By `performance.now`. */
  beganAt: number;
}

export function logHit(
  arrival: Arrival,
  { memo, entry, ttlSeconds, beganAt }: Repeat,
  nowMs: number,
): void {
  const { site, facts, countable } = memo;
  const { host, publicTarget: target, reason, head = entry } = facts;
  const answeredAt = performance.now();
  const deploymentHost = site.deployment.hostname;
  const { headers, scheme } = forwardHeaders(arrival, { host, deploymentHost });
  const { purge } = entry.purgeStatus;
  const logged = describeRequest(
    arrival,
    {
      site,
      asked: { host, scheme, target, headers },
      head,
      outcome: { result: "HIT", reason, ttlSeconds },
      status: countable.status,
      bytes: countable.bytes,
      isComplete: true,
      routed: facts,
      note: { beganAt, routedAt: beganAt, answeredAt, baseKey: undefined, purge },
    },
    nowMs,
  );
  memo.log.requests.push(logged);
}
