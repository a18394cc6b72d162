import type { Socket } from "node:net";
import type { SenderMatches } from "@/lib/protocol/firewall/firewall";
import { clientAddress } from "@/lib/protocol/http/addresses";
import { Client } from "@/lib/protocol/http/client";
import { HeaderLines } from "@/lib/protocol/http/request-head";
import { type ClientLocation, LOCATION_HEADERS } from "@/lib/protocol/regions/regions";
import { type LocationSources, locateClient } from "../../model/client-location";
import { type Fields, forwardedLines, linesNamed, select } from "./read-head";

const STATED_LOCATION = linesNamed(LOCATION_HEADERS);

/** Who is sending a connection's requests to a site with a gate. Behind a proxy, each may be another client's. */
export class Sender {
  client: Client;
  lines = new HeaderLines("");
  readonly matches: SenderMatches = {};
  private readonly peer: string;
  private regionName = "";
  /** The lines by which a trusted proxy has named the client, and its location. */
  private forwardedFor = "";
  private stated = "";
  private location: ClientLocation | undefined = undefined;

  constructor(
    private readonly edge: LocationSources,
    private readonly socket: Socket,
    private readonly isTrusted: boolean,
  ) {
    this.peer = socket.remoteAddress ?? "";
    this.client = new Client(this.peer);
  }

  /** Moves on to a request. What does not differ keeps its identity, by which the firewall knows it again. */
  read(fields: Fields, regionName: string): void {
    if (regionName !== this.regionName) this.location = undefined;
    this.regionName = regionName;
    fields.lines ??= new HeaderLines(fields.text);
    if (fields.lines === this.lines) return;
    this.lines = fields.lines;
    const forwardedFor = this.isTrusted ? forwardedLines(fields) : "";
    if (forwardedFor === this.forwardedFor) return;
    this.forwardedFor = forwardedFor;
    const hops = new HeaderLines(forwardedFor).named("x-forwarded-for").join();
    // A proxy usually names one address, and then there are no ranges to search.
    this.client = new Client(hops);
    if (this.client.address) return;
    const { trustedProxies } = this.edge.options;
    this.client = new Client(clientAddress(this.peer, { "x-forwarded-for": hops }, trustedProxies));
  }

  readonly locate = (): ClientLocation => {
    const { edge, socket, client, regionName, peer } = this;
    // The operator's files may be replaced while a connection lasts.
    if (edge.geoip) return edge.geoip.locate(client.address);
    const stated = this.isTrusted ? select(this.lines.text, STATED_LOCATION) : "";
    if (this.location && stated === this.stated) return this.location;
    const headers: Record<string, string> = {};
    for (const name of stated ? LOCATION_HEADERS : []) {
      const values = this.lines.named(name);
      if (values.length > 0) headers[name] = values.join(", ");
    }
    const message = { method: "GET", headers, socket };
    this.stated = stated;
    this.location = locateClient(
      edge,
      { message, id: "", regionName, peer, beganAt: 0 },
      client.address,
    );
    return this.location;
  };
}
