/** Puts a repeated hit in the access log. Nearly all of its line is kept from earlier hits. */

import { clientAddress } from "@/lib/protocol/http/addresses";
import { HeaderLines, type RequestLine } from "@/lib/protocol/http/request-head";
import type { Countable } from "@/lib/protocol/traffic/tally";
import { accessLine, askerPart, exchangePart } from "../../features/access-log/access-line";
import type { AccessLog } from "../../features/access-log/access-log";
import type { Site } from "../../model/sites";
import { detached, type Fields, linesNamed, select } from "./read-head";

const ASKER_LINES = linesNamed(["user-agent", "referer", "x-forwarded-for"]);

interface Hit {
  line: RequestLine;
  countable: Countable;
  site: Site;
  region: { name: string };
  /** Its part of a line. */
  exchange?: string;
}

/** A connection's part of a line, and the header lines that it was made from. */
export interface KeptAsker {
  lines: string;
  part: string;
}

interface Asking {
  peer: string;
  protocol: string;
  asker: KeptAsker | undefined;
}

function describeHit({ line, countable, site, region }: Hit): string {
  const { method, scheme, host, target } = line;
  const { status, bytes, result: cache, reason } = countable;
  const project = site.project.id;
  const part = exchangePart({
    method,
    scheme,
    host,
    target,
    status,
    bytes,
    cache,
    reason,
    project,
    region: region.name,
  });
  // In one piece, or each line would walk the many that it was joined from.
  return detached(part);
}

export function logAccessHit(
  { accessLog, options }: { accessLog?: AccessLog; options: { trustedProxies: string[] } },
  connection: Asking,
  fields: Fields,
  hit: Hit,
  id: string,
): void {
  const lines = select(fields.text, ASKER_LINES);
  if (connection.asker?.lines !== lines) {
    const headers = new HeaderLines(lines);
    const forwarded = { "x-forwarded-for": headers.named("x-forwarded-for").join() };
    const part = askerPart({
      client: clientAddress(connection.peer, forwarded, options.trustedProxies),
      protocol: connection.protocol,
      referer: headers.named("referer")[0],
      userAgent: headers.named("user-agent")[0],
    });
    connection.asker = { lines, part };
  }
  hit.exchange ??= describeHit(hit);
  accessLog?.write(accessLine(id, hit.exchange, connection.asker.part));
}
