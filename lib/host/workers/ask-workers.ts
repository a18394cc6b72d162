/** How a node answers each query from what its workers answer. A copy is counted only by the worker that owns it. */
import { addAmounts } from "@/lib/protocol/rpc/copies";
import type {
  Answer,
  EdgeStatusReport,
  QueryKind,
  Question,
} from "@/lib/protocol/rpc/edge-queries";
import { mergeVariants } from "@/lib/protocol/rpc/image-variants";
import { mergeChoices, mergeProgress } from "@/lib/protocol/rpc/jobs";
import { mergeReach } from "@/lib/protocol/rpc/purge-reach";
import { mergeUsage } from "@/lib/protocol/rpc/runtime-cache";
import { mergeUrls } from "@/lib/protocol/rpc/stored-urls";

/** Asks one worker. It gives nothing if the worker fails or dies. */
export type Asker = <Kind extends QueryKind>(
  kind: Kind,
  question: Question<Kind>,
) => Promise<Answer<Kind> | undefined>;

interface Workers {
  /** How many the node has when none is missing. */
  count: number;
  /** In the order of their indexes. */
  serving: Asker[];
  /** With those that are starting or draining. */
  all: Asker[];
}

type Some<Value> = [Value, ...Value[]];

function sumOf<Figure extends string>(parts: Record<Figure, number>[], ...figures: Figure[]) {
  const sum = (figure: Figure) => parts.reduce((total, part) => total + part[figure], 0);
  return Object.fromEntries(figures.map((one) => [one, sum(one)])) as Record<Figure, number>;
}

function mergeStatus(reports: Some<EdgeStatusReport>): EdgeStatusReport {
  const [first] = reports;
  const disks = reports.flatMap(({ disk }) => disk ?? []);
  const regions = reports.flatMap((report) => report.regions);
  return {
    sequence: Math.min(...reports.map(({ sequence }) => sequence)),
    residentBytes: Math.max(...reports.map(({ residentBytes }) => residentBytes)),
    workers: reports.length,
    regions: first.regions.map(({ region }) => ({
      region,
      ...sumOf(
        regions.filter((one) => one.region === region),
        "usedBytes",
        "capacityBytes",
      ),
    })),
    disk: disks[0] && sumOf(disks, "usedBytes", "capacityBytes", "records", "indexBytes", "reads"),
    certificateFiles: first.certificateFiles,
    dataDisk: first.dataDisk,
    origins: first.origins && reports.flatMap(({ origins }) => origins ?? []),
  } satisfies Record<keyof EdgeStatusReport, unknown>;
}

/** `isWhole` is false if an index had no worker to answer for it. */
type Merge<Kind extends QueryKind> = (
  answers: Some<Answer<Kind>>,
  question: Question<Kind>,
  isWhole: boolean,
) => Answer<Kind>;

const MERGES: { [Kind in QueryKind]: Merge<Kind> } = {
  // A simulation is planned by `edgeId`, so the first worker runs it.
  errand: (answers) => ({
    ...answers[0],
    progress: mergeProgress(answers.map(({ progress }) => progress)),
  }),
  "simulate-traffic": (answers) => mergeProgress(answers) ?? answers[0],
  "origin-fault": (answers) => answers.find(Boolean) ?? null,
  "stored-urls": (answers, { limit }, isWhole) => ({
    regions: answers[0].regions,
    matches: addAmounts(answers.map(({ matches }) => matches)),
    urls: mergeUrls(answers, limit),
    isComplete: isWhole && answers.every(({ isComplete }) => isComplete),
    isWarming: answers.some(({ isWarming }) => isWarming),
  }),
  warm: ([progress]) => progress,
  "warm-choice": (answers, { limit }) => mergeChoices(answers, limit),
  "image-variants": (answers, { sources }) => mergeVariants(sources, answers),
  "purge-reach": (answers, question, isWhole) => {
    const reach = mergeReach(question, answers);
    return { ...reach, regions: answers[0].regions, isComplete: isWhole && reach.isComplete };
  },
  "report-traffic": () => null,
  "runtime-usage": mergeUsage,
  "runtime-entry": (answers) => answers.find(Boolean) ?? null,
  status: mergeStatus,
};

async function gather<Kind extends QueryKind>(
  kind: Kind,
  question: Question<Kind>,
  askers: Asker[],
  count: number,
): Promise<Answer<Kind> | undefined> {
  const answers = await Promise.all(askers.map((ask) => ask(kind, question)));
  const [first, ...others] = answers.filter((answer) => answer !== undefined) as Answer<Kind>[];
  if (first === undefined) return undefined;
  return MERGES[kind]([first, ...others], question, 1 + others.length >= count);
}

/** The node's answer, or nothing if no worker gave one. */
export async function askWorkers(
  kind: QueryKind,
  question: Question<QueryKind>,
  { count, serving, all }: Workers,
): Promise<unknown> {
  // One that is draining still has visitors.
  if (kind === "report-traffic" || kind === "origin-fault")
    return gather<QueryKind>(kind, question, all, count);
  if (kind !== "warm" || count === 1) return gather<QueryKind>(kind, question, serving, count);
  // All choose and one fetches, so that the warming's limit and rate are the node's.
  const order = question as Question<"warm">;
  const choice = await gather("warm-choice", order, serving, count);
  return choice && serving[0]?.("warm", { ...order, choice });
}
