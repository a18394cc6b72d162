import ipaddr from "ipaddr.js";
import { z } from "zod";
import { projectInput, requireProject } from "@/lib/control/accounts/teams/access";
import type { Context } from "@/lib/control/base/context";
import { parseInput } from "@/lib/control/base/parse-input";
import type { IpBlock } from "@/lib/protocol/firewall/config";
import { configOf } from "@/lib/protocol/firewall/items";
import { rangeBits } from "@/lib/protocol/firewall/ranges";
import { ALL_HOSTS } from "@/lib/protocol/firewall/values";
import { AddressRanges } from "@/lib/protocol/http/address-ranges";
import { isInRanges } from "@/lib/protocol/http/addresses";
import { Client } from "@/lib/protocol/http/client";
import { environmentSchema } from "@/lib/protocol/log/sites";
import {
  type ClientCounts,
  type EffectCounts,
  type MatchCounts,
  stoppedOf,
  sumOf,
} from "@/lib/protocol/traffic/firewall-counts";
import { networkOf } from "@/lib/protocol/traffic/redact";
import { Tally } from "@/lib/protocol/traffic/tally";
import { forCaller, seesAddresses } from "../firewall/read-firewall";
import { liveFirewallItems } from "../firewall/versions";
import { type Marker, readFirewallMarkers } from "./read-markers";
import { readTrafficInput, readTrafficSlices } from "./read-traffic";
import { LONGEST_WITH_ADDRESSES_SECONDS } from "./roll-up";

const LISTED_BLOCKS = 10;
const INTERNAL_RANGES = ["private", "loopback", "linkLocal", "uniqueLocal", "carrierGradeNat"];

export const readFirewallTrafficInput = z.object({
  ...projectInput,
  range: readTrafficInput.shape.range,
  environment: environmentSchema.optional().describe("Without it, both"),
});

interface Handled {
  /** All of them, those that the firewall stopped too. */
  requests: number;
  actions: EffectCounts;
}

export interface Matched extends MatchCounts {
  id: string;
  name: string;
  kind: "rule" | "ip";
  /** Its matches in each step. */
  series: number[];
}

export interface BusyClient extends ClientCounts {
  /** An IPv4 address or an IPv6 /64, or else the network of one. */
  client: string;
  /** The narrowest live IP block that holds all of it, on every host. */
  block?: IpBlock;
  /** Why blocking it may shut out more than is meant. */
  risk?: "own" | "proxy" | "network";
}

export interface FirewallTraffic {
  fromMs: number;
  stepSeconds: number;
  total: Handled;
  /** One for each step, oldest first. The last is still running. */
  series: (Handled & { startsAtMs: number })[];
  /** The live firewall's rules that are on, in order, and then its busiest IP blocks. */
  matched: Matched[];
  /** Busiest first. Beyond 25 clients in a slice of time, their counts may be too low. */
  clients: BusyClient[];
  /** Why `clients` has networks in place of addresses, if it does. */
  maskedFor?: "role" | "range";
  markers: Marker[];
}

function handledBy(tally: Tally): Handled {
  const { requests, firewall: { actions } = { actions: {} } } = tally.toCounts();
  return { requests: requests + stoppedOf(actions), actions };
}

/** A proxy that is not trusted stands for all who are behind it. It is usually nearby, and nobody else gets through. */
function riskOf(client: string, isAlone: boolean, caller = ""): BusyClient["risk"] {
  const [address = ""] = client.split("/");
  if (isInRanges(caller, [client])) return "own";
  if (client === networkOf(client)) return "network";
  return isAlone || INTERNAL_RANGES.includes(ipaddr.parse(address).range()) ? "proxy" : undefined;
}

function blockFinder(ips: IpBlock[]): (client: string) => IpBlock | undefined {
  const everywhere = ips.filter(({ hostname }) => hostname === ALL_HOSTS);
  const ranges = new AddressRanges(everywhere, ({ ip }) => ip);
  return (client) =>
    ranges
      .holding(new Client(client.split("/")[0] ?? ""))
      .find(({ ip }) => rangeBits(client).startsWith(rangeBits(ip)));
}

/** What the firewall has matched over a range, and who the busiest clients were, from every request. */
export async function readFirewallTraffic(ctx: Context, raw: unknown): Promise<FirewallTraffic> {
  const { range, environment, ...input } = parseInput(readFirewallTrafficInput, raw);
  const project = await requireProject(ctx, input, "team:read");
  const place = { projectId: project.id, environment };
  const { fromMs, steps, stepSeconds, slices } = await readTrafficSlices(ctx, range, place);
  const tooOld = stepSeconds > LONGEST_WITH_ADDRESSES_SECONDS ? "range" : undefined;
  const maskedFor = seesAddresses(ctx, project) ? tooOld : "role";

  const total = new Tally(0);
  const series = Array.from({ length: steps }, () => new Tally(0));
  for (const { step, counts } of slices) {
    total.merge(counts).mergeClients(counts, maskedFor && networkOf);
    series[step]?.merge(counts);
  }
  const { firewall, clients = [] } = total.toStoredCounts();
  const matches = new Map(firewall?.matches);
  const byStep = series.map((tally) => new Map(tally.toCounts().firewall?.matches));

  const items = await liveFirewallItems(ctx.db, project.id);
  const matchesOf = ({ id }: { id: string }) => sumOf(matches.get(id)?.actions ?? {});
  const blocks = items
    .filter(({ part, id }) => part === "ip" && matches.has(id))
    .sort((one, other) => matchesOf(other) - matchesOf(one));
  const rules = items.filter(({ part, enabled }) => part === "rule" && enabled);
  const { firewallEnabled, ips } = configOf(items);
  const blockOf = blockFinder(firewallEnabled ? ips : []);

  return forCaller<FirewallTraffic>(ctx, project, {
    fromMs,
    stepSeconds,
    total: handledBy(total),
    series: series.map((tally, step) => ({
      startsAtMs: fromMs + step * stepSeconds * 1000,
      ...handledBy(tally),
    })),
    matched: [...rules, ...blocks.slice(0, LISTED_BLOCKS)].map(({ id, name, part }) => ({
      id,
      name,
      kind: part === "ip" ? "ip" : "rule",
      ...(matches.get(id) ?? { actions: {}, lastAtMs: 0 }),
      series: byStep.map((own) => sumOf(own.get(id)?.actions ?? {})),
    })),
    clients: clients.map(([client, counts]) => ({
      client,
      ...counts,
      block: blockOf(client),
      risk: riskOf(client, clients.length === 1, ctx.actor.address),
    })),
    maskedFor,
    markers: await readFirewallMarkers(ctx.db, project.id, fromMs),
  });
}
