import type { AppScope } from "../api/apps";

/** An id that the hub gives one query to all edges. Of those that share a partition, the first to claim it lists the partition. */
export interface Round {
  round?: string;
}

const USAGE_FIGURES = [
  "hits",
  "misses",
  "writes",
  "evictions",
  "expirations",
  "entries",
  "bytes",
] as const;

/** `entries` and `bytes` are what is stored now. The others count from the edge's start. */
export type Usage = Record<(typeof USAGE_FIGURES)[number], number>;
export type LabelledUsage = Usage & { label: string };

/** How many names, tags or entries one answer lists. */
export const LISTED_ROWS = 100;

export function noUsage(): Usage {
  return { hits: 0, misses: 0, writes: 0, evictions: 0, expirations: 0, entries: 0, bytes: 0 };
}

export function addUsage(sum: Usage, usage: Usage): Usage {
  for (const figure of USAGE_FIGURES) sum[figure] += usage[figure];
  return sum;
}

/** Sums the rows that share a label, and keeps the most used. */
export function busiest(rows: Iterable<LabelledUsage>): LabelledUsage[] {
  const sums = new Map<string, LabelledUsage>();
  for (const row of rows) {
    const sum = sums.get(row.label);
    if (sum) addUsage(sum, row);
    else sums.set(row.label, { ...row });
  }
  const use = ({ hits, misses, writes }: Usage) => hits + misses + writes;
  return [...sums.values()]
    .sort((one, other) => use(other) - use(one) || other.bytes - one.bytes)
    .slice(0, LISTED_ROWS);
}

export interface RuntimeEntry {
  region: string;
  key: string;
  name: string;
  tags: string[];
  bytes: number;
  hits: number;
  ageSeconds: number;
  /** Null if it does not expire. */
  remainingSeconds: number | null;
}

export interface InspectedEntry extends RuntimeEntry {
  /** The stored JSON, cut short if `truncated`. */
  value: string;
  truncated: boolean;
}

export interface RuntimeEntryId extends AppScope {
  region: string;
  key: string;
}

export interface RuntimeUsageQuestion extends AppScope, Round {
  region?: string;
  /** Narrows the names, tags and entries to those that hold this text. */
  search?: string;
}

export interface RuntimeUsage {
  /** When counting began. */
  sinceMs: number;
  /** `projectBytes` is what all environments hold against the quota. */
  regions: (Usage & { region: string; projectBytes: number; quotaBytes: number })[];
  names: LabelledUsage[];
  tags: LabelledUsage[];
  /** The most recently used. */
  entries: RuntimeEntry[];
}

/** Sums the rows of the edges that serve one region. */
function byRegion(rows: RuntimeUsage["regions"]): RuntimeUsage["regions"] {
  const sums = new Map<string, RuntimeUsage["regions"][number]>();
  for (const row of rows) {
    const sum = sums.get(row.region);
    if (sum)
      Object.assign(addUsage(sum, row), { projectBytes: sum.projectBytes + row.projectBytes });
    else sums.set(row.region, { ...row });
  }
  return [...sums.values()];
}

/** Adds up what several edges have answered. */
export function mergeUsage(answers: RuntimeUsage[]): RuntimeUsage {
  return {
    sinceMs: Math.min(...answers.map(({ sinceMs }) => sinceMs)),
    regions: byRegion(answers.flatMap(({ regions }) => regions)),
    names: busiest(answers.flatMap(({ names }) => names)),
    tags: busiest(answers.flatMap(({ tags }) => tags)),
    entries: answers
      .flatMap(({ entries }) => entries)
      .sort((one, other) => one.ageSeconds - other.ageSeconds)
      .slice(0, LISTED_ROWS),
  };
}
