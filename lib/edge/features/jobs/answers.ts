import type { Answer, Question } from "@/lib/protocol/rpc/edge-queries";
import { SIMULATION } from "@/lib/protocol/rpc/jobs";
import type { Edge } from "../../model/request";
import type { EdgeState } from "../../state/state";

const SIMULATION_CONCURRENCY = 32;

export function reportJob(
  question: Question<"errand">,
  state: EdgeState,
  { jobs, options }: Edge,
): Answer<"errand"> {
  const job = jobs.find(question);
  if (question.stop) job?.end("stopped");
  return { edgeId: state.id, regions: options.regions, progress: job?.progress ?? null };
}

/** An edge with no part in a simulation still ends its part in the one before. */
export function simulateTraffic(
  { projectId, plans }: Question<"simulate-traffic">,
  state: EdgeState,
  { jobs }: Edge,
): Answer<"simulate-traffic"> {
  const { requests = [], perSecond = 1 } = plans[state.id] ?? {};
  return jobs.start({ projectId, name: SIMULATION }, `${projectId} ${SIMULATION}`, {
    requests: [...requests],
    perSecond,
    concurrency: SIMULATION_CONCURRENCY,
    isFailure: ({ status }) => status >= 500,
  }).progress;
}
