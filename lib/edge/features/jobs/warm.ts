import { LIMITS } from "@/lib/protocol/limits";
import type { JobProgress, Subrequest, WarmOrder } from "@/lib/protocol/rpc/jobs";
import { AGENTS } from "@/lib/protocol/traffic/agents";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import type { Provenance } from "../../model/entry";
import type { EdgeState } from "../../state/state";
import { Busiest, purgeMatcher } from "../scan/purge-reach";
import { type ScanServices, walkCopies } from "../scan/walk-copies";
import { type Jobs, warmingQueue } from "./jobs";

const CONCURRENCY = 4;
const PATIENCE = 10;

function repeat(region: string, { scheme, host, target, fetch }: Provenance): Subrequest {
  const headers = {
    "user-agent": AGENTS.warming,
    // An invalidated copy would otherwise be renewed in the background, where nothing bounds or reports it.
    pragma: "no-cache",
    ...JSON.parse(fetch?.fields ?? "{}"),
    "x-forwarded-proto": scheme,
  };
  return { region, host, target, headers };
}

/**
 * Fetches again the most requested of the copies that a purge has reached and no visitor has yet
 * renewed. It gives null if too many of the project's warmings are waiting.
 */
export async function warm(
  order: WarmOrder,
  state: EdgeState,
  edge: ScanServices & { jobs: Jobs },
): Promise<JobProgress | null> {
  const match = purgeMatcher(state, order);
  const regions = new Map<string, Busiest<Provenance>>();
  const layers = order.layers.filter((layer) => layer === "cdn");
  let skipped = 0;
  let renewed = 0;
  await walkCopies(state, edge, { ...order, layers }, (copy) => {
    const { region, purge, entry } = copy;
    const provenance = entry?.provenance;
    if (provenance?.fetch?.method !== "GET") return;
    if (match(copy).length === 0) return;
    if (purge < order.sequence) return void renewed++;
    if (!provenance.fetch.fields || redactTarget(provenance.target) !== provenance.target)
      return void skipped++;
    const busiest = regions.get(region) ?? new Busiest(order.limit);
    regions.set(region, busiest);
    busiest.offer(provenance, entry?.demand?.perSecond(state.wallClock()) ?? 0);
  });

  const { jobs } = edge;
  const queue = warmingQueue(order.projectId);
  const earlier = jobs.find(order);
  if (earlier?.isRunning) return earlier.progress;
  if (jobs.queueLength(queue) >= LIMITS.warmingsWaiting) return null;
  const requests = [...regions]
    .flatMap(([region, busiest]) => busiest.list().map((kept) => ({ region, ...kept })))
    .sort((a, b) => b.perSecond - a.perSecond)
    .map(({ region, item }) => repeat(region, item));
  return jobs.start(order, queue, {
    requests,
    perSecond: order.perSecond,
    concurrency: CONCURRENCY,
    patience: PATIENCE,
    skipped,
    renewed,
    // A stale answer means that the old copy stood in for a fetch that failed.
    isFailure: ({ status, result }) => status >= 500 || status === 429 || result === "STALE",
  }).progress;
}
