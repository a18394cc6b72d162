import type { Services } from "@/lib/control/base/context";
import { SelvedgeError } from "@/lib/protocol/errors";
import { SCAN_MS } from "@/lib/protocol/rpc/copies";
import type { Answer, QueryKind, Question } from "@/lib/protocol/rpc/edge-queries";

const TRAVEL_MS = 2000;

/** Puts a question that takes a walk of the cache. No answer at all is an error, and never a zero. */
export async function askEdges<Kind extends QueryKind>(
  { edges }: Services,
  kind: Kind,
  question: Question<Kind>,
): Promise<Answer<Kind>[]> {
  const answers = await edges.ask(kind, question, SCAN_MS + TRAVEL_MS);
  if (answers.length === 0 && edges.regions.length > 0)
    throw new SelvedgeError("unavailable", "No edge answered. Try again in a moment.");
  return answers;
}

/** Whether every edge has answered, in every region. */
export function heardFromAll({ edges }: Services, answers: { regions: string[] }[]): boolean {
  if (answers.length < edges.list().length) return false;
  return edges.regions.every((region) => answers.some(({ regions }) => regions.includes(region)));
}
