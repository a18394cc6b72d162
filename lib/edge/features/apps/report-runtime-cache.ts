import {
  busiest,
  type InspectedEntry,
  type LabelledUsage,
  LISTED_ROWS,
  noUsage,
  type RuntimeEntry,
  type RuntimeEntryId,
  type RuntimeUsage,
  type RuntimeUsageQuestion,
  type Usage,
} from "@/lib/protocol/rpc/runtime-cache";
import { itemBytes, type ListedItem } from "../../cache/runtime/runtime-cache";
import type { EdgeState } from "../../state/state";
import type { AppServices } from "./app-call";

const SHOWN_VALUE_BYTES = 64 * 1024;

function describeItem(item: ListedItem, region: string, nowMs: number): RuntimeEntry {
  const { key, name, tags, hits, bytes, storedAtMs, expiresAtMs } = item;
  return {
    region,
    key,
    name,
    tags,
    hits,
    bytes,
    ageSeconds: Math.max(0, Math.floor((nowMs - storedAtMs) / 1000)),
    remainingSeconds: Number.isFinite(expiresAtMs) ? Math.ceil((expiresAtMs - nowMs) / 1000) : null,
  };
}

/** The rows of one table of the report: names, or tags. */
class Rows extends Map<string, LabelledUsage> {
  constructor(private readonly matches: (label: string) => boolean) {
    super();
  }

  add(label: string, usage: Partial<Usage>): void {
    if (!this.matches(label)) return;
    const row = this.get(label) ?? { ...noUsage(), label };
    for (const [figure, amount] of Object.entries(usage)) row[figure as keyof Usage] += amount;
    this.set(label, row);
  }
}

/** Each edge reports what it has counted. Of those that share a partition, one reports what is on it. */
export async function reportUsage(
  { projectId, environment, region: only, search = "", round }: RuntimeUsageQuestion,
  state: EdgeState,
  { options, siblings }: Pick<AppServices, "options" | "siblings">,
): Promise<RuntimeUsage> {
  const matches = (label: string) => label.toLowerCase().includes(search.toLowerCase());
  const [names, tags] = [new Rows(matches), new Rows(matches)];
  const report: Pick<RuntimeUsage, "regions" | "entries"> = { regions: [], entries: [] };

  for (const region of options.regions.filter((name) => !only || name === only)) {
    const partition = state.runtimeCache(projectId).partition(region);
    const stored = { entries: 0, bytes: 0 };
    let listed = 0;
    const isReporter = !siblings?.isReleased && (await partition.claimReport(round));
    for await (const item of isReporter ? partition.list(environment) : []) {
      const size = { entries: 1, bytes: item.bytes };
      stored.entries++;
      stored.bytes += size.bytes;
      names.add(item.name, size);
      for (const tag of item.tags) tags.add(tag, size);
      if (listed < LISTED_ROWS && [item.key, item.name, ...item.tags].some(matches)) {
        listed++;
        report.entries.push(describeItem(item, region, state.nowMs()));
      }
    }
    const tally = partition.tally(environment);
    for (const [label, usage] of tally.names.entries()) names.add(label, usage);
    for (const [label, usage] of tally.tags.entries()) tags.add(label, usage);
    const projectBytes = isReporter ? await partition.bytes() : 0;
    const quota = { projectBytes, quotaBytes: options.runtimeCacheBytes };
    report.regions.push({ region, ...tally.total, ...stored, ...quota });
  }
  return {
    ...report,
    sinceMs: state.createdAtMs,
    names: busiest(names.values()),
    tags: busiest(tags.values()),
  };
}

export async function inspectEntry(
  { projectId, environment, region, key }: RuntimeEntryId,
  state: EdgeState,
): Promise<InspectedEntry | null> {
  const item =
    state.regions.has(region) &&
    (await state.runtimeCache(projectId).partition(region).peek(environment, key));
  if (!item) return null;
  return {
    ...describeItem({ ...item, bytes: itemBytes(item) }, region, state.nowMs()),
    value: item.body.toString("utf8", 0, SHOWN_VALUE_BYTES),
    truncated: item.body.length > SHOWN_VALUE_BYTES,
  };
}
