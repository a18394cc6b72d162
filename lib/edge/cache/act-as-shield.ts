import { PassThrough } from "node:stream";
import type { Cancellation } from "../model/cancellation";
import type { Entry } from "../model/entry";
import { lineageSequence } from "../model/purge-marks";
import { collapse, describeMiss } from "./collapse";
import { type CacheServices, Fill } from "./fill";
import { lookUp, prepareLookup } from "./lookup";
import type { CacheRequest } from "./region";
import type { Tiered } from "./reply";

/**
 * Answers another region's miss from `request.region`: with a fresh copy, a share of a fetch in
 * progress, or a new fetch. This edge must have applied every change that the asker has.
 */
export async function actAsShield(
  edge: CacheServices,
  request: CacheRequest,
  cancellation: Cancellation,
): Promise<Tiered> {
  const whole = async (entry: Entry) => ({
    status: entry.status,
    headers: { ...entry.originHeaders },
    body: await request.region.store.read(entry, request.site.project.id),
  });
  const copy = async (entry: Entry): Promise<Tiered> => ({
    lineage: { sequence: lineageSequence(entry.purgeStatus), bornAtMs: entry.bornAtMs },
    response: await whole(entry),
  });
  const lookup = prepareLookup(request, request.method);
  const looking = lookUp(request, lookup);
  const found = looking instanceof Promise ? await looking : looking;
  if (found[0] && found[1] === "fresh") return { ...(await copy(found[0])), foundIn: "shield" };

  const miss = describeMiss(request, lookup, found);
  const { fill, result } = await collapse(request, miss, {
    cancellation,
    // Two nodes that disagree on which is the shield would otherwise wait for each other.
    mayJoin: ({ usesShield }) => !usesShield,
    beginFill: (fillKey) => new Fill(edge, request, { ...miss, fillKey, owner: { cancellation } }),
  });
  if (!fill) return copy(result.head);
  if (result.kind === "failed") throw result.error;
  if (result.kind === "private") return { response: result.response };
  const { bornAtMs, purgeStatus, status, originHeaders } = result.head;
  const sequence = Math.min(fill.sequence, lineageSequence(purgeStatus));
  const lineage = { sequence, bornAtMs, invalidated: purgeStatus.invalidated };
  if (result.kind === "stored") return { response: await whole(result.head), lineage };
  const body = new PassThrough();
  result.relay.add(body);
  const foundIn = result.foundIn && "shield";
  return { response: { status, headers: { ...originHeaders }, body }, lineage, foundIn };
}
