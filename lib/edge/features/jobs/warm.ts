import { LIMITS } from "@/lib/protocol/limits";
import type { Question } from "@/lib/protocol/rpc/edge-queries";
import type { JobProgress, Subrequest, WarmChoice, WarmOrder } from "@/lib/protocol/rpc/jobs";
import { AGENTS } from "@/lib/protocol/traffic/agents";
import { redactTarget } from "@/lib/protocol/traffic/redact";
import type { Provenance } from "../../model/entry";
import type { EdgeState } from "../../state/state";
import { Busiest, purgeMatcher } from "../scan/purge-reach";
import { type Copy, type ScanServices, walkCopies } from "../scan/walk-copies";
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

/** Shows `visit` each copy that the order names, unless only a visitor could ask for it again. */
async function walkPages(
  order: WarmOrder,
  state: EdgeState,
  edge: ScanServices,
  isDone: (copy: Copy) => boolean,
  visit: (copy: Copy, provenance: Provenance) => void,
): Promise<Omit<WarmChoice, "wanted">> {
  const match = purgeMatcher(state, order);
  const layers = order.layers.filter((layer) => layer === "cdn");
  const counts = { skipped: 0, renewed: 0 };
  await walkCopies(state, edge, { ...order, layers }, (copy) => {
    const provenance = copy.entry?.provenance;
    if (provenance?.fetch?.method !== "GET" || match(copy).length === 0) return;
    const isRepeatable =
      provenance.fetch.fields && redactTarget(provenance.target) === provenance.target;
    if (isDone(copy)) counts.renewed++;
    else if (!isRepeatable) counts.skipped++;
    if (isRepeatable) visit(copy, provenance);
  });
  return counts;
}

/** The most requested of the copies that a purge has reached and no visitor has yet renewed. */
async function choosePurged(
  order: WarmOrder,
  state: EdgeState,
  edge: ScanServices,
): Promise<WarmChoice> {
  const regions = new Map<string, Busiest<Provenance>>();
  const isRenewed = ({ purge }: Copy) => purge < order.sequence;
  const counts = await walkPages(order, state, edge, isRenewed, (copy, provenance) => {
    if (isRenewed(copy)) return;
    const busiest = regions.get(copy.region) ?? new Busiest(order.limit);
    regions.set(copy.region, busiest);
    busiest.offer(provenance, copy.entry?.demand?.perSecond(state.wallClock()) ?? 0);
  });
  const wanted = [...regions]
    .flatMap(([region, busiest]) => busiest.list().map((kept) => ({ region, ...kept })))
    .sort((a, b) => b.perSecond - a.perSecond)
    .map(({ region, item, perSecond }) => ({ request: repeat(region, item), perSecond }));
  return { ...counts, wanted };
}

/** Each variant that any of the edge's regions has, for each of them in which it is not fresh. */
async function chooseUnfresh(
  order: WarmOrder,
  state: EdgeState,
  edge: ScanServices,
): Promise<WarmChoice> {
  const variants = new Map<string, { provenance: Provenance; freshIn: Set<string> }>();
  const isFresh = (copy: Copy) => copy.state === "fresh";
  const counts = await walkPages(order, state, edge, isFresh, (copy, provenance) => {
    const key = JSON.stringify(repeat("", provenance));
    if (!variants.has(key) && variants.size < LIMITS.warmedCopies)
      variants.set(key, { provenance, freshIn: new Set() });
    if (isFresh(copy)) variants.get(key)?.freshIn.add(copy.region);
  });
  const wanted = edge.options.regions.flatMap((region) =>
    [...variants.values()]
      .filter(({ freshIn }) => !freshIn.has(region))
      .slice(0, order.limit)
      .map(({ provenance }) => ({ request: repeat(region, provenance), perSecond: 0 })),
  );
  return { ...counts, wanted };
}

export function chooseWarming(order: WarmOrder, state: EdgeState, edge: ScanServices) {
  return (order.sequence === 0 ? chooseUnfresh : choosePurged)(order, state, edge);
}

/** Begins a warming. It gives null if too many of the project's are waiting. */
export async function warm(
  { choice, ...order }: Question<"warm">,
  state: EdgeState,
  edge: ScanServices & { jobs: Jobs },
): Promise<JobProgress | null> {
  const { wanted, skipped, renewed } = choice ?? (await chooseWarming(order, state, edge));
  const { jobs } = edge;
  const queue = warmingQueue(order.projectId);
  const earlier = jobs.find(order);
  if (earlier?.isRunning) return earlier.progress;
  if (jobs.queueLength(queue) >= LIMITS.warmingsWaiting) return null;
  return jobs.start(order, queue, {
    requests: wanted.map(({ request }) => request),
    perSecond: order.perSecond,
    concurrency: CONCURRENCY,
    patience: PATIENCE,
    skipped,
    renewed,
    // A stale answer means that the old copy stood in for a fetch that failed.
    isFailure: ({ status, result }) => status >= 500 || status === 429 || result === "STALE",
  }).progress;
}
