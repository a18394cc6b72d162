/** A job is a list of requests that an edge sends to itself, to warm its cache or to simulate visitors. */
import type { CacheResult } from "../cache/reasons";
import { plural } from "../text/counts";
import type { PurgeScope } from "./purge-reach";

/** The name of a project's one simulation. A warming goes by the id of its purge, or by one of its own. */
export const SIMULATION = "simulation";

export interface JobId {
  projectId: string;
  name: string;
}

/** Always a GET. */
export interface Subrequest {
  region: string;
  host: string;
  target: string;
  headers: Record<string, string>;
}

export interface JobPlan {
  requests: Subrequest[];
  perSecond: number;
}

export interface WarmOrder extends JobId, PurgeScope {
  /** The purge's number. With 0 there was none, and the URLs are fetched wherever they have no fresh copy. */
  sequence: number;
  /** Copies in each region. */
  limit: number;
  perSecond: number;
}

/** What a warming is to fetch, the most wanted first, and the counts of what it leaves. */
export interface WarmChoice {
  wanted: { request: Subrequest; perSecond: number }[];
  skipped: number;
  renewed: number;
}

/** The `limit` most wanted in each region, of all that a node's workers have chosen. */
export function mergeChoices(choices: WarmChoice[], limit: number): WarmChoice {
  const all = choices.flatMap(({ wanted }) => wanted);
  const distinct = new Map(all.map((one) => [JSON.stringify(one.request), one]));
  const counts = new Map<string, number>();
  const hasRoom = (region: string) => {
    const count = counts.get(region) ?? 0;
    counts.set(region, count + 1);
    return count < limit;
  };
  return {
    wanted: [...distinct.values()]
      .sort((one, other) => other.perSecond - one.perSecond)
      .filter(({ request }) => hasRoom(request.region)),
    skipped: choices.reduce((sum, { skipped }) => sum + skipped, 0),
    renewed: choices.reduce((sum, { renewed }) => sum + renewed, 0),
  };
}

/** Where edges differ, the job's state is the earliest of these that any has. */
const STATES = ["running", "gave-up", "stopped", "done"] as const;

export interface JobProgress {
  /** A warming gives up if the origin keeps failing. */
  state: (typeof STATES)[number];
  total: number;
  /** Those that failed included. */
  finished: number;
  failed: number;
  /** Purged copies that could be fetched again only with a visitor's cookies or credentials. */
  skipped: number;
  /** Matching copies that are newer than the purge, or fresh if there was none, and so need no fetch. An older edge does not count them. */
  renewed?: number;
  results: Partial<Record<CacheResult, number>>;
}

export function mergeProgress(parts: (JobProgress | null)[]): JobProgress | null {
  const known = parts.filter((part) => part !== null);
  const state = STATES.find((one) => known.some((part) => part.state === one));
  if (!state) return null;
  const sum = (read: (part: JobProgress) => number | undefined) =>
    known.reduce((total, part) => total + (read(part) ?? 0), 0);
  const names = known.flatMap(({ results }) => Object.keys(results) as CacheResult[]);
  return {
    state,
    total: sum(({ total }) => total),
    finished: sum(({ finished }) => finished),
    failed: sum(({ failed }) => failed),
    skipped: sum(({ skipped }) => skipped),
    renewed: sum(({ renewed }) => renewed),
    results: Object.fromEntries(names.map((name) => [name, sum(({ results }) => results[name])])),
  };
}

/** Why a purge is of a kind that leaves no pages to fetch again, if it is. */
export function whyNotWarmed({
  layers,
  selector,
}: Pick<PurgeScope, "layers" | "selector">): string | undefined {
  if (!layers.includes("cdn"))
    return "There is nothing to warm: this purge left the CDN alone, and only an app can fill its own caches.";
  if (selector === "srcImages")
    return "Optimised images are not warmed. Each variant is made again when a visitor next asks for it.";
  return undefined;
}

function whyEmpty({ skipped, renewed = 0 }: JobProgress): string {
  if (renewed > 0)
    return `There was nothing to warm: ${plural(renewed, "copy has", "copies have")} been fetched since the purge.`;
  if (skipped > 0) return "Nothing could be warmed.";
  return "There was nothing to warm: the edges hold no page that this purge reached. They forget a page when they need its room or serve a new deployment.";
}

/** How a warming stands, in sentences. */
export function describeWarming(progress: JobProgress): string {
  const { state, total, finished, failed, skipped } = progress;
  const sentences = [
    total === 0
      ? whyEmpty(progress)
      : `Warmed ${finished - failed} of ${total} ${total === 1 ? "copy" : "copies"}.`,
    failed > 0 && `${failed} failed.`,
    state === "gave-up" && "It stopped, since the origin kept failing.",
    state === "stopped" && "It was stopped.",
    skipped > 0 && `Left ${skipped} alone that would take a visitor's cookies or credentials.`,
  ];
  return sentences.filter(Boolean).join(" ");
}
