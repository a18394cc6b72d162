/** Puts a request to admission from the text of its head. What it matches may be remembered, and the verdict never. */

import { RequestHead } from "@/lib/protocol/http/request-head";
import { type Admission, type AdmissionRequest, handOver } from "../../model/admission";
import type { LocationSources } from "../../model/client-location";
import type { LogState } from "../../model/request";
import type { Downstream } from "./downstream";
import type { Memo } from "./memo";
import type { Fields } from "./read-head";
import { Sender } from "./sender";

export type Admitter = (request: AdmissionRequest) => Admission | undefined;

/**
 * Call last, when nothing else can send the request the long way. It returns nothing if the request must go
 * that way after all: to be refused, which is handed over so that it counts once, or to wait its turn for matching.
 */
export function admitHit(
  edge: LocationSources,
  admit: Admitter,
  connection: Downstream,
  fields: Fields,
  memo: Pick<Memo, "site" | "region" | "line" | "matched">,
  state: LogState,
): Admission | undefined {
  const { site, region, line } = memo;
  connection.sender ??= new Sender(edge, connection.socket, connection.isTrusted);
  connection.sender.read(fields, region.name);
  const { client, lines, locate, matches } = connection.sender;
  const admission = admit({
    client,
    head: new RequestHead(line, lines),
    protocol: connection.protocol,
    environment: site.isPreview ? "preview" : "production",
    regionName: region.name,
    locate,
    site,
    state,
    isOwn: false,
    isRewritten: false,
    lineMatches: memo,
    senderMatches: matches,
  });
  if (!admission?.answer) return admission;
  handOver(connection.carrier, { site, target: line.target, admission });
  return undefined;
}
