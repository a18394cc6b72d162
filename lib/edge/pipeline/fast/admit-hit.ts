/** Puts a request to admission from the text of its head. What it matches may be remembered, and the verdict never. */

import { clientAddress } from "@/lib/protocol/http/addresses";
import { Client } from "@/lib/protocol/http/client";
import { HeaderLines, RequestHead } from "@/lib/protocol/http/request-head";
import { LOCATION_HEADERS } from "@/lib/protocol/regions/regions";
import { type Admission, type AdmissionRequest, handOver } from "../../model/admission";
import { type LocationSources, locateClient } from "../../model/client-location";
import type { LogState } from "../../model/request";
import type { Connection, Sender } from "./connection";
import type { Memo } from "./memo";
import type { Fields } from "./read-head";

export type Admitter = (request: AdmissionRequest) => Admission | undefined;

/** Behind a proxy, each request on a connection may be another client's. */
function readSender(
  edge: LocationSources,
  connection: Connection,
  fields: Fields,
  regionName: string,
): Sender {
  const { sender: last, isTrusted } = connection;
  const peer = last?.peer ?? connection.remoteAddress ?? "";
  const lines = new HeaderLines(fields.text);
  const hops = isTrusted ? lines.named("x-forwarded-for").join() : undefined;
  const client =
    last && last.hops === hops
      ? last.client
      : new Client(clientAddress(peer, { "x-forwarded-for": hops }, edge.options.trustedProxies));

  const lookUp = () => {
    const headers: Record<string, string> = {};
    for (const name of isTrusted ? LOCATION_HEADERS : []) {
      const values = lines.named(name);
      if (values.length > 0) headers[name] = values.join(", ");
    }
    const message = { method: "GET", headers, socket: connection };
    return locateClient(edge, { message, id: "", regionName, peer, beganAt: 0 }, client.address);
  };
  let location: ReturnType<Sender["locate"]> | undefined;
  // The operator's files may be replaced while a connection lasts.
  const locate = () => {
    location = edge.geoip?.locate(client.address) ?? location ?? lookUp();
    return location;
  };
  return { peer, client, fields, lines, hops, locate, matches: last?.matches ?? {} };
}

/**
 * Call last, when nothing else can send the request the long way. It returns nothing if the request must go
 * that way after all: to be refused, which is handed over so that it counts once, or to wait its turn for matching.
 */
export function admitHit(
  edge: LocationSources,
  admit: Admitter,
  connection: Connection,
  fields: Fields,
  memo: Pick<Memo, "site" | "region" | "line" | "matched">,
  state: LogState,
): Admission | undefined {
  const { site, region, line } = memo;
  if (connection.sender?.fields !== fields)
    connection.sender = readSender(edge, connection, fields, region.name);
  const { client, lines, locate, matches } = connection.sender;
  const admission = admit({
    client,
    head: new RequestHead(line, lines),
    protocol: "HTTP/1.1",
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
  handOver(connection, { site, target: line.target, admission });
  return undefined;
}
