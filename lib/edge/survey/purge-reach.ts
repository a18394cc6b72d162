import type { Answer } from "@/lib/protocol/edge-queries";
import { sourceTag } from "@/lib/protocol/images/source";
import { addAmounts } from "@/lib/protocol/survey/copies";
import {
  bestCompletions,
  bestSamples,
  noLoad,
  type OriginLoad,
  type PurgeReach,
  type PurgeScope,
  type ReachQuestion,
} from "@/lib/protocol/survey/purge-reach";
import { EVERY_TAG, isOriginsTag } from "@/lib/protocol/tags";
import type { Edge } from "../exchange";
import type { EdgeState } from "../state";
import { addressOf } from "./address";
import { Busiest } from "./busiest";
import { type Copy, walkCopies } from "./walk-copies";

const FOLLOWED_TAGS = 2000;
/** Enough for a few URLs, each with its variants in every region. */
const SAMPLED_COPIES = 200;

/** The tags on which `PurgeMarks` would note this purge. */
export function markedTags({ selector, values }: PurgeScope): string[] {
  if (selector === "all") return [EVERY_TAG];
  return selector === "srcImages" ? values.map(sourceTag) : values;
}

/** Requests are taken to arrive at random, at the copy's recent rate. */
function addLoad(load: OriginLoad, { state, entry }: Copy, perSecond: number): void {
  const fetch = entry?.provenance?.fetch;
  // With or without this purge, the next request for such a copy waits for the origin.
  if (!fetch || state === "expired" || state === "deleted") return;
  const askedWithin = (seconds: number) => 1 - Math.exp(-perSecond * seconds);
  load.requestsPerSecond += perSecond;
  load.waitingIfDeleted += askedWithin(60) * (1 + (perSecond * fetch.durationMs) / 1000);
  if (state !== "fresh") return;
  load.fetchesInFirstSecond += askedWithin(1);
  load.fetchesInFirstMinute += askedWithin(60);
}

/** Counts what a purge would reach on this edge. */
export async function measureReach(
  question: ReachQuestion,
  state: EdgeState,
  edge: Edge,
): Promise<Answer<"purge-reach">> {
  const named = markedTags(question);
  const counts = new Map(named.map((tag) => [tag, 0]));
  const completing = question.completing?.toLowerCase();
  const offered = new Map<string, number>();
  const places = new Map<string, PurgeReach["places"][number]>();
  const busiest = new Busiest<Copy>(SAMPLED_COPIES);
  const load = noLoad();

  function count(tag: string): boolean {
    const entries = counts.get(tag);
    if (entries !== undefined) counts.set(tag, entries + 1);
    return entries !== undefined;
  }

  function offer(tag: string): void {
    if (completing === undefined || !isOriginsTag(tag)) return;
    const entries = offered.get(tag) ?? 0;
    if (entries > 0 || (offered.size < FOLLOWED_TAGS && tag.toLowerCase().includes(completing)))
      offered.set(tag, entries + 1);
  }

  const isComplete = await walkCopies(state, edge, question, (copy) => {
    if (copy.state === "deleted" && !question.includeDeleted) return;
    let isMatch = count(EVERY_TAG);
    for (const tag of copy.tags) {
      if (tag === EVERY_TAG) continue;
      offer(tag);
      if (count(tag)) isMatch = true;
    }
    if (!isMatch) return;
    const { region, layer } = copy;
    const key = `${region} ${layer}`;
    const place = places.get(key) ?? { region, layer, entries: 0, bytes: 0 };
    places.set(key, place);
    place.entries++;
    place.bytes += copy.bytes;
    const perSecond = copy.entry?.demand?.perSecond(state.wallClock()) ?? 0;
    addLoad(load, copy, perSecond);
    if (layer !== "runtime") busiest.offer(copy, perSecond);
  });

  const samples = busiest.list().flatMap(({ item, perSecond }) => {
    const address = addressOf(item);
    return address ? { url: address.site + address.target, requestsPerSecond: perSecond } : [];
  });
  return {
    matches: addAmounts([...places.values()]),
    places: [...places.values()],
    values: question.values.map((value, index) => ({
      value,
      entries: counts.get(named[index] ?? "") ?? 0,
    })),
    samples: bestSamples(samples),
    load,
    completions: bestCompletions(
      [...offered].map(([tag, entries]) => ({ tag, entries })),
      completing ?? "",
    ),
    isComplete,
    regions: edge.options.regions,
  };
}
