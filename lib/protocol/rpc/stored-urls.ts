import {
  type Amount,
  addAmounts,
  type CopyLayer,
  type ScanScope,
  type StoredState,
} from "./copies";

const LISTED_TAGS = 128;
const LISTED_COPIES_PER_REGION = 10;

/** At most one of `url`, `prefix` and `tag` is given. The first two are paths or whole URLs. */
export interface BrowseQuestion extends ScanScope {
  url?: string;
  prefix?: string;
  tag?: string;
  /** The `id` of the first URL to list. */
  from?: string;
  limit: number;
}

export interface StoredCopy {
  region: string;
  state: StoredState;
  ageSeconds: number;
  /** Null where only a purge ends it, or where it depends on who asks. */
  ttlSeconds: number | null;
  bytes: number;
  status: number;
  /** What sets it apart from the URL's other copies. */
  variant: string;
}

/** One URL and its copies. It is written as the request log would write it. */
export interface StoredUrl extends Amount {
  /** The sort key of lists, which orders them by path. */
  id: string;
  /** Scheme and host. It is empty for an image of the site's own, which serves all its host names. */
  site: string;
  /** Path and query. For an optimised image, those of its source. */
  target: string;
  layer: CopyLayer;
  tags: string[];
  /** Those of `tags` that some of its copies lack, so that a purge by one would leave copies behind. */
  partialTags?: string[];
  requestsPerSecond: number;
  /** Fewer than `entries` if a region has many. */
  copies: StoredCopy[];
}

export interface StoredUrls {
  /** All that fits the search, on this page or another. */
  matches: Amount;
  urls: StoredUrl[];
  isComplete: boolean;
  /** A warming is under way or waiting, so the list is about to change. */
  isWarming?: boolean;
}

export interface CachePage extends StoredUrls {
  next: string | null;
}

/** The tags that every copy of a URL has. */
export function commonTags({ tags, partialTags = [] }: StoredUrl): Set<string> {
  const common = new Set(tags);
  for (const tag of partialTags) common.delete(tag);
  return common;
}

/** Adds a part of what is stored for a URL to what is known of it. */
export function addStoredUrl(known: Map<string, StoredUrl>, part: StoredUrl): void {
  const url = known.get(part.id);
  if (!url) return void known.set(part.id, part);
  Object.assign(url, addAmounts([url, part]));
  url.requestsPerSecond += part.requestsPerSecond;
  const [before, added] = [commonTags(url), commonTags(part)];
  url.tags = [...new Set([...url.tags, ...part.tags])].slice(0, LISTED_TAGS);
  url.partialTags = url.tags.filter((tag) => !before.has(tag) || !added.has(tag));
  for (const copy of part.copies) {
    const listed = url.copies.filter(({ region }) => region === copy.region).length;
    if (listed < LISTED_COPIES_PER_REGION) url.copies.push(copy);
  }
}

export function firstUrls(known: Map<string, StoredUrl>, limit: number): StoredUrl[] {
  return [...known.values()].sort((a, b) => (a.id < b.id ? -1 : 1)).slice(0, limit);
}

/** The first URLs of all that several edges have listed. */
export function mergeUrls(answers: StoredUrls[], limit: number): StoredUrl[] {
  const known = new Map<string, StoredUrl>();
  for (const part of answers.flatMap(({ urls }) => urls)) addStoredUrl(known, part);
  return firstUrls(known, limit);
}
