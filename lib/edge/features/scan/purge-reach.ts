import { cachePolicy } from "@/lib/protocol/cache/cache-policy";
import { EVERY_TAG, isOriginsTag } from "@/lib/protocol/cache/tags";
import { purgedTags } from "@/lib/protocol/images/source";
import { isUrlSelector, spellPurged } from "@/lib/protocol/purge/urls";
import { addAmounts } from "@/lib/protocol/rpc/copies";
import type { Answer } from "@/lib/protocol/rpc/edge-queries";
import {
  bestCompletions,
  bestSamples,
  noLoad,
  type OriginLoad,
  type PurgeReach,
  type PurgeScope,
  type ReachQuestion,
} from "@/lib/protocol/rpc/purge-reach";
import { markOf } from "../../model/mark";
import { UrlMarks } from "../../model/url-marks";
import type { EdgeState } from "../../state/state";
import { storedUrls } from "./stored-urls";
import { addressOf, type Copy, type ScanServices, walkCopies } from "./walk-copies";

const FOLLOWED_TAGS = 2000;
/** Enough for a few URLs, each with its variants in every region. */
const SAMPLED_COPIES = 200;

/** Keeps the items with the highest rates, in memory that does not grow with how many it is shown. */
export class Busiest<Item> {
  private kept: { item: Item; perSecond: number }[] = [];
  private floor = -1;

  constructor(private readonly most: number) {}

  offer(item: Item, perSecond: number): void {
    if (perSecond <= this.floor) return;
    if (this.kept.push({ item, perSecond }) < 2 * this.most) return;
    this.kept = this.list();
    this.floor = this.kept.at(-1)?.perSecond ?? -1;
  }

  list(): { item: Item; perSecond: number }[] {
    return this.kept.sort((a, b) => b.perSecond - a.perSecond).slice(0, this.most);
  }
}

/** Tells which of a purge's values name a copy, by their places in its list. A purge of everything has the one place 0. */
export function purgeMatcher(
  state: EdgeState,
  { projectId, selector, values }: PurgeScope,
): (copy: Copy) => number[] {
  if (isUrlSelector(selector)) {
    const { keyTarget } = state.sites.caching(projectId)?.policy ?? cachePolicy();
    const marksOf = (named: string[]) => {
      const marks = new UrlMarks(keyTarget);
      marks.add(selector, named, markOf(1, null));
      return marks;
    };
    const [all, each] = [marksOf(values), values.map((value) => marksOf([value]))];
    const hosts = [...new Set(values.map((value) => spellPurged(selector, value).hostname))];
    return ({ entry, image }) => {
      const head = entry ?? image;
      const urls = head ? storedUrls(state, head, hosts) : [];
      if (all.find(urls).length === 0) return [];
      return each.flatMap((marks, place) => (marks.find(urls).length > 0 ? place : []));
    };
  }
  const places = new Map<string, number[]>();
  for (const [place, value] of (selector === "all" ? [EVERY_TAG] : values).entries())
    for (const tag of selector === "srcImages" ? purgedTags(value) : [value])
      places.set(tag, [...(places.get(tag) ?? []), place]);
  return ({ tags }) => [...new Set([EVERY_TAG, ...tags].flatMap((tag) => places.get(tag) ?? []))];
}

/** Requests are taken to arrive at random, at the copy's recent rate, and at as high a rate on each other worker. */
function addLoad(load: OriginLoad, { state, entry }: Copy, own: number, workers: number): void {
  const fetch = entry?.provenance?.fetch;
  // With or without this purge, the next request for such a copy waits for the origin.
  if (!fetch || state === "expired" || state === "deleted") return;
  const perSecond = own * workers;
  const askedWithin = (seconds: number) => 1 - Math.exp(-perSecond * seconds);
  load.requestsPerSecond += own;
  load.waitingIfDeleted += askedWithin(60) * (1 + (perSecond * fetch.durationMs) / 1000);
  if (state !== "fresh") return;
  load.fetchesInFirstSecond += askedWithin(1);
  load.fetchesInFirstMinute += askedWithin(60);
}

/** Counts what a purge would reach on this edge. */
export async function measureReach(
  question: ReachQuestion,
  state: EdgeState,
  edge: ScanServices,
): Promise<Answer<"purge-reach">> {
  const match = purgeMatcher(state, question);
  const counts = question.values.map((value) => ({ value, entries: 0 }));
  const completing = question.completing?.toLowerCase();
  const offered = new Map<string, number>();
  const places = new Map<string, PurgeReach["places"][number]>();
  const busiest = new Busiest<Copy>(SAMPLED_COPIES);
  const load = noLoad();

  function offer(tag: string): void {
    if (completing === undefined || !isOriginsTag(tag)) return;
    const entries = offered.get(tag) ?? 0;
    if (entries > 0 || (offered.size < FOLLOWED_TAGS && tag.toLowerCase().includes(completing)))
      offered.set(tag, entries + 1);
  }

  function count(copy: Copy): void {
    if (copy.state === "deleted" && !question.includeDeleted) return;
    for (const tag of copy.tags) if (tag !== EVERY_TAG) offer(tag);
    const matched = match(copy);
    if (matched.length === 0) return;
    for (const value of matched.flatMap((place) => counts[place] ?? [])) value.entries++;
    const { region, layer } = copy;
    const key = `${region} ${layer}`;
    const place = places.get(key) ?? { region, layer, entries: 0, bytes: 0 };
    places.set(key, place);
    place.entries++;
    place.bytes += copy.bytes;
    const perSecond = copy.entry?.demand?.perSecond(state.wallClock()) ?? 0;
    addLoad(load, copy, perSecond, edge.options.worker?.count ?? 1);
    if (layer !== "runtime") busiest.offer(copy, perSecond);
  }

  function countRequests(replica: Copy): void {
    if (replica.state !== "fresh" || match(replica).length === 0) return;
    const perSecond = replica.entry?.demand?.perSecond(state.wallClock()) ?? 0;
    load.requestsPerSecond += perSecond;
    busiest.offer(replica, perSecond);
  }

  const isComplete = await walkCopies(state, edge, question, count, countRequests);

  const samples = busiest.list().flatMap(({ item, perSecond }) => {
    const address = addressOf(item);
    return address ? { url: address.site + address.target, requestsPerSecond: perSecond } : [];
  });
  return {
    matches: addAmounts([...places.values()]),
    places: [...places.values()],
    values: counts,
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
