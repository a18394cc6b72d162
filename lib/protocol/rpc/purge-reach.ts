import type { PurgeMode } from "../api/receipts";
import type { PurgeOrder } from "../log/changes";
import { formatCount, plural } from "../text/counts";
import { type Amount, addAmounts, type CopyLayer } from "./copies";

const SAMPLE_URLS = 5;
const OFFERED_TAGS = 8;

export type PurgeScope = Pick<
  PurgeOrder,
  "projectId" | "environment" | "layers" | "selector" | "values"
>;

export interface ReachQuestion extends PurgeScope {
  /** Also counts the copies that a purge has deleted and nothing has yet replaced or evicted. */
  includeDeleted?: boolean;
  /** Asks for the stored tags that contain this text. */
  completing?: string;
}

/** What the origin should expect from the matching pages, going by their recent requests. */
export interface OriginLoad {
  /** How often they are asked for now. */
  requestsPerSecond: number;
  /** Either kind of purge causes these, since the requests for one copy share a fetch. */
  fetchesInFirstSecond: number;
  fetchesInFirstMinute: number;
  /** The requests in the first minute that a deletion would keep waiting. An invalidation keeps none. */
  waitingIfDeleted: number;
}

export interface TagCount {
  tag: string;
  entries: number;
}

/** What a purge would reach. */
export interface PurgeReach {
  matches: Amount;
  /** Only those with a match. */
  places: (Amount & { region: string; layer: CopyLayer })[];
  /** Each value that was named, in order. */
  values: { value: string; entries: number }[];
  /** The most requested first. */
  samples: { url: string; requestsPerSecond: number }[];
  load: OriginLoad;
  completions: TagCount[];
  /** False if an edge ran out of time or a region did not answer. The figures are then too low. */
  isComplete: boolean;
}

export function noLoad(): OriginLoad {
  return {
    requestsPerSecond: 0,
    fetchesInFirstSecond: 0,
    fetchesInFirstMinute: 0,
    waitingIfDeleted: 0,
  };
}

/** Tags that start with the text come first, then those with most entries. */
export function bestCompletions(tags: TagCount[], text: string): TagCount[] {
  const starts = ({ tag }: TagCount) => Number(tag.toLowerCase().startsWith(text.toLowerCase()));
  return tags
    .sort((a, b) => starts(b) - starts(a) || b.entries - a.entries || (a.tag < b.tag ? -1 : 1))
    .slice(0, OFFERED_TAGS);
}

function sums<Item>(items: Item[], read: (item: Item) => [string, number]): [string, number][] {
  const totals = new Map<string, number>();
  for (const [key, amount] of items.map(read)) totals.set(key, (totals.get(key) ?? 0) + amount);
  return [...totals];
}

export function bestSamples(samples: PurgeReach["samples"]): PurgeReach["samples"] {
  return sums(samples, ({ url, requestsPerSecond }) => [url, requestsPerSecond])
    .sort(([, one], [, other]) => other - one)
    .slice(0, SAMPLE_URLS)
    .map(([url, requestsPerSecond]) => ({ url, requestsPerSecond }));
}

/** Adds up what several edges have answered. */
export function mergeReach(question: ReachQuestion, answers: PurgeReach[]): PurgeReach {
  const places = new Map<string, PurgeReach["places"][number]>();
  for (const place of answers.flatMap((answer) => answer.places)) {
    const key = `${place.region} ${place.layer}`;
    const earlier = places.get(key);
    places.set(key, earlier ? { ...place, ...addAmounts([earlier, place]) } : place);
  }
  const load = noLoad();
  for (const figure of Object.keys(load) as (keyof OriginLoad)[])
    for (const answer of answers) load[figure] += answer.load[figure];
  const tags = sums(
    answers.flatMap(({ completions }) => completions),
    ({ tag, entries }) => [tag, entries],
  );
  return {
    matches: addAmounts([...places.values()]),
    places: [...places.values()],
    values: question.values.map((value, index) => ({
      value,
      entries: answers.reduce((sum, { values }) => sum + (values[index]?.entries ?? 0), 0),
    })),
    samples: bestSamples(answers.flatMap(({ samples }) => samples)),
    load,
    completions: bestCompletions(
      tags.map(([tag, entries]) => ({ tag, entries })),
      question.completing ?? "",
    ),
    isComplete: answers.every(({ isComplete }) => isComplete),
  };
}

function about(count: number, one: string, many: string): string {
  const rounded = Math.round(count);
  if (rounded === 0) return `Hardly any ${many}`;
  return `About ${plural(rounded, one, many)}`;
}

/** What to expect from each kind of purge, in sentences. */
export function describeLoad(load: OriginLoad, graceSeconds = 0): Record<PurgeMode, string> {
  const atOnce = Math.round(load.fetchesInFirstSecond);
  const burst = atOnce > 0 ? `, ${formatCount(atOnce)} in its first second` : "";
  const fetches = `${about(load.fetchesInFirstMinute, "fetch", "fetches")} in the first minute${burst}.`;
  const waiting =
    graceSeconds > 0
      ? "Nobody waits during the grace period"
      : about(load.waitingIfDeleted, "visitor waits", "visitors wait");
  return {
    invalidate: `${fetches} Nobody waits.`,
    delete: `${fetches} ${waiting}.`,
  };
}
