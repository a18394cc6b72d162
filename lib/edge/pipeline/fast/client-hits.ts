import { clientAddress } from "@/lib/protocol/http/addresses";
import type { FirewallMatch } from "@/lib/protocol/traffic/firewall-counts";
import type { Recorder } from "../../features/traffic/recorder";
import type { Site } from "../../model/sites";
import { type Fields, forwardedLines } from "./read-head";

const FIELD_NAME = /\r\n[^:]+:/g;
/** What a proxy usually sends, and which needs no parsing. */
const ONE_HOP = /^\r\n[^:]+: ((?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4})$/;
/** Past this many, runs are counted at once, so that they take bounded memory and time. */
const MAX_UNCOUNTED = 256;

const MAX_OUTCOMES = 8;

type Matches = readonly FirewallMatch[];

function isSame(one: Matches, other: Matches): boolean {
  if (one.length !== other.length) return false;
  for (let at = 0; at < one.length; at++)
    if (one[at]?.id !== other[at]?.id || one[at]?.action !== other[at]?.action) return false;
  return true;
}

/** Successive hits on one connection, by one client of one site. */
export interface ClientRun {
  /** Dropped once it is counted, so that an idle connection keeps no old firewall in memory. */
  site: Site | undefined;
  region: string;
  peer: string;
  /** The lines of `X-Forwarded-For`, if the peer is a trusted proxy. */
  forwardedFor: string;
  hits: number;
  /** Those that the firewall matched, by what it matched. */
  matched: { matches: Matches; hits: number }[] | undefined;
}

interface Counted {
  isTrusted: boolean;
  peer: string;
  run: ClientRun | undefined;
}

/** Counts the fast path's hits by client. A hit costs an increment on its connection, and the address is worked out later. */
export class ClientHits {
  private uncounted: ClientRun[] = [];

  constructor(
    private readonly traffic: Recorder,
    private readonly trustedProxies: string[],
  ) {}

  add(connection: Counted, fields: Fields, site: Site, region: string, matches?: Matches): void {
    const forwardedFor = connection.isTrusted ? forwardedLines(fields) : "";
    let { run } = connection;
    if (
      run?.site !== site ||
      run.region !== region ||
      run.forwardedFor !== forwardedFor ||
      run.matched?.length === MAX_OUTCOMES
    ) {
      run = {
        site,
        region,
        peer: connection.peer,
        forwardedFor,
        hits: 0,
        matched: undefined,
      };
      connection.run = run;
    }
    if (matches) {
      const known = run.matched?.find((one) => isSame(one.matches, matches));
      if (known) known.hits++;
      else run.matched = [...(run.matched ?? []), { matches, hits: 1 }];
    }
    if (run.hits++ === 0 && this.uncounted.push(run) >= MAX_UNCOUNTED) this.gather();
  }

  gather(): void {
    for (const run of this.uncounted) {
      if (!run.site) continue;
      const tally = this.traffic.tally(run.site, run.region);
      const client = ONE_HOP.exec(run.forwardedFor)?.[1] ?? this.addressOf(run);
      tally.countClient(client, run.hits, 0);
      for (const { matches, hits } of run.matched ?? [])
        tally.countFirewall(matches, hits, this.traffic.wallClock());
      run.site = undefined;
    }
    this.uncounted = [];
  }

  private addressOf({ peer, forwardedFor }: ClientRun): string {
    const headers = { "x-forwarded-for": forwardedFor.replace(FIELD_NAME, ",") };
    return clientAddress(peer, headers, this.trustedProxies);
  }
}
