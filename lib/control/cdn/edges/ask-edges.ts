import type { Services } from "@/lib/control/base/context";
import { SelvedgeError } from "@/lib/protocol/errors";
import { SCAN_MS } from "@/lib/protocol/rpc/copies";
import type { Answer, QueryKind, Question } from "@/lib/protocol/rpc/edge-queries";
import { type JobProgress, mergeProgress } from "@/lib/protocol/rpc/jobs";

const TRAVEL_MS = 2000;

/** Queries every edge, allowing `scanMs` for a scan of its cache. If none answers it throws, so that silence is not read as zero. */
export async function askEdges<Kind extends QueryKind>(
  { edges }: Services,
  kind: Kind,
  question: Question<Kind>,
  scanMs = SCAN_MS,
): Promise<Answer<Kind>[]> {
  const answers = await edges.ask(kind, question, scanMs + TRAVEL_MS);
  if (answers.length === 0 && edges.regions.length > 0)
    throw new SelvedgeError("unavailable", "No edge answered. Try again in a moment.");
  return answers;
}

/** Whether every edge has answered, in every region. */
export function heardFromAll({ edges }: Services, answers: { regions: string[] }[]): boolean {
  if (answers.length < edges.list().length) return false;
  return edges.regions.every((region) => answers.some(({ regions }) => regions.includes(region)));
}

/** The progress of a job, such as a warming, summed over the edges. With `stop` it also ends the job. */
export async function jobProgress(
  services: Services,
  job: Question<"errand">,
): Promise<JobProgress | null> {
  const answers = await askEdges(services, "errand", job);
  return mergeProgress(answers.map(({ progress }) => progress));
}
