/** Puts a repeated hit in the request log, just as the long way would have. */

import type { IncomingHttpHeaders } from "node:http";
import { newHeaders } from "@/lib/protocol/http/headers";
import { describeRequest } from "../../features/traffic/describe-request";
import type { LocationSources } from "../../model/client-location";
import type { AgedHead } from "../../model/entry";
import { dropBypassHeaders } from "../../model/protection";
import type { EdgeRequest, MessageHead, SiteRequest } from "../../model/request";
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

export function logHit(
  edge: LocationSources,
  request: EdgeRequest<MessageHead> & Pick<SiteRequest, "firewall">,
  { memo, entry, ttlSeconds }: { memo: Memo; entry: AgedHead; ttlSeconds: number | undefined },
  nowMs: number,
): void {
  const { site, facts, countable } = memo;
  const { host, target } = memo.line;
  const { reason, head = entry } = facts;
  const answeredAt = performance.now();
  const { deploymentHost } = site;
  const { headers, scheme } = forwardHeaders(edge, request, { host, deploymentHost });
  if (site.gate?.protection) dropBypassHeaders(headers);
  const logged = describeRequest(
    edge.options,
    { ...request, askedSite: site, asked: { host, scheme, target, headers } },
    {
      head,
      outcome: { result: "HIT", reason, ttlSeconds },
      answeredAt,
      lookup: { purge: entry.purgeStatus.purge },
      status: countable.status,
      bytes: countable.bytes,
      isComplete: true,
      routed: { ...facts.routed, routedAt: request.beganAt },
    },
    nowMs,
  );
  memo.log.requests.push(logged);
}
