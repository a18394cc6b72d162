import { clientAddress } from "@/lib/protocol/http/addresses";
import type { Recorder } from "../../features/traffic/recorder";
import type { Site } from "../../model/sites";
import { type Fields, linesNamed, select } from "./read-head";

const FORWARDED_FOR = linesNamed(["x-forwarded-for"]);
const FIELD_NAME = /\r\n[^:]+:/g;
/** What a proxy usually sends, and which needs no parsing. */
const ONE_HOP = /^\r\n[^:]+: ((?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4})$/;
/** Past this many, runs are counted at once, so that they take bounded memory and time. */
const MAX_UNCOUNTED = 256;

/** Successive hits on one connection, by one client of one site. */
export interface ClientRun {
  site: Site;
  region: string;
  peer: string;
  /** The lines of `X-Forwarded-For`, if the peer is a trusted proxy. */
  forwardedFor: string;
  hits: number;
}

interface Counted {
  isTrusted: boolean;
  remoteAddress?: string;
  run: ClientRun | undefined;
}

/** Counts the fast path's hits by client. A hit costs an increment on its connection, and the address is worked out later. */
export class ClientHits {
  private uncounted: ClientRun[] = [];
  private lastFields: Fields | undefined;
  private lastForwardedFor = "";

  constructor(
    private readonly traffic: Recorder,
    private readonly trustedProxies: string[],
  ) {}

  add(connection: Counted, fields: Fields, site: Site, region: string): void {
    const forwardedFor = connection.isTrusted ? this.forwardedFor(fields) : "";
    let { run } = connection;
    if (run?.site !== site || run.forwardedFor !== forwardedFor) {
      run = { site, region, peer: connection.remoteAddress ?? "", forwardedFor, hits: 0 };
      connection.run = run;
    }
    if (run.hits++ === 0 && this.uncounted.push(run) >= MAX_UNCOUNTED) this.gather();
  }

  gather(): void {
    for (const run of this.uncounted) {
      const client = ONE_HOP.exec(run.forwardedFor)?.[1] ?? this.addressOf(run);
      this.traffic.tally(run.site, run.region).countClient(client, run.hits, 0);
      run.hits = 0;
    }
    this.uncounted = [];
  }

  private addressOf({ peer, forwardedFor }: ClientRun): string {
    const headers = { "x-forwarded-for": forwardedFor.replace(FIELD_NAME, ",") };
    return clientAddress(peer, headers, this.trustedProxies);
  }

  private forwardedFor(fields: Fields): string {
    if (fields !== this.lastFields) this.lastForwardedFor = select(fields.text, FORWARDED_FOR);
    this.lastFields = fields;
    return this.lastForwardedFor;
  }
}
