import { PassThrough } from "node:stream";
import { freshness } from "@/lib/protocol/cache/freshness";
import type { Cancellation } from "../model/cancellation";
import type { Entry } from "../model/entry";
import type { Exchange } from "../model/request";
import { variantKey } from "./cache-key";
import { Fill, type FillResult } from "./fill";
import { findCopy, prepareLookup } from "./lookup";
import type { Tiered } from "./tiered";

const MAX_WAITS = 3;

function whole({ edge, site }: Exchange, entry: Entry): Tiered["response"] {
  const body = edge.bodies.stream(site.project.id, entry.body);
  return { status: entry.status, headers: { ...entry.originHeaders }, body };
}

function passOn(exchange: Exchange, { sequence }: Fill, result: FillResult): Tiered {
  if (result.kind === "failed") throw result.error;
  if (result.kind === "private") return { response: result.response };
  const { bornAtMs, purgeStatus, status, originHeaders } = result.head;
  const lineage = { sequence, bornAtMs, invalidated: purgeStatus.invalidated };
  const foundIn = result.foundIn && "shield";
  if (result.kind === "confirmed") return { response: whole(exchange, result.head), lineage };
  const body = new PassThrough();
  result.relay.add(body);
  return { response: { status, headers: { ...originHeaders }, body }, lineage, foundIn };
}

/**
 * Answers another region's miss from `exchange.region`: with a fresh copy, a share of a fetch in
 * progress, or a new fetch. This edge must have applied every change that the asker has.
 */
export async function actAsShield(exchange: Exchange, asker: Cancellation): Promise<Tiered> {
  const { region, site, state } = exchange;
  const lookup = prepareLookup(exchange, exchange.method);
  const arrivedAt = state.sequence;
  const isOvertaken = (fill: Fill, tags: string[] = []) =>
    fill.sequence < arrivedAt && site.marks.purgedSince(fill.sequence, tags);

  let vary = region.store.knownVary(lookup.baseKey);
  for (let waits = 0; ; waits++) {
    const [entry, found] = findCopy(exchange, lookup);
    if (entry && found === "fresh") {
      const lineage = { sequence: entry.purgeStatus.sequence, bornAtMs: entry.bornAtMs };
      return {
        response: whole(exchange, entry),
        lineage,
        foundIn: waits === 0 ? "shield" : undefined,
      };
    }
    const previous = found === "dropped" ? undefined : entry;
    const fillKey = previous?.key ?? variantKey(lookup.baseKey, vary, lookup.selectors);
    const running = waits < MAX_WAITS ? region.fills.get(fillKey) : undefined;
    // Two nodes that disagree on which is the shield would otherwise wait for each other.
    if (!running || running.shield || isOvertaken(running, previous?.tags)) {
      const fill = new Fill(exchange, { lookup, fillKey, previous, isShield: true, owner: asker });
      return passOn(exchange, fill, await fill.wait(asker));
    }

    const result = await running.wait(asker);
    if (result.kind === "failed" && result.error.status === 504) throw result.error;
    const terms = "head" in result ? result.head.terms : undefined;
    if (
      !("head" in result) ||
      !terms ||
      freshness(terms.lifetime, terms.initialAgeSeconds) === "expired"
    ) {
      waits = MAX_WAITS;
      continue;
    }
    vary = terms.vary;
    const fits = variantKey(lookup.baseKey, vary, lookup.selectors) === result.head.key;
    if (isOvertaken(running, result.head.tags)) running.withdraw();
    else if (fits && (result.kind === "confirmed" || result.relay.isJoinable))
      return passOn(exchange, running, result);
  }
}
