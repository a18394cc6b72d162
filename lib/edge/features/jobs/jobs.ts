import { LRUCache } from "lru-cache";
import type { Answer, Question } from "@/lib/protocol/rpc/edge-queries";
import { type JobId, SIMULATION } from "@/lib/protocol/rpc/jobs";
import type { EdgeOptions } from "../../model/options";
import type { EdgeState } from "../../state/state";
import { Job, type JobOptions, type Send } from "./job";

const REMEMBERED = 200;

const keyOf = ({ projectId, name }: JobId) => `${projectId} ${name}`;

export const warmingQueue = (projectId: string) => `${projectId} warm`;

/** An edge's recent jobs. They live in its memory alone. */
export class Jobs {
  private readonly known = new LRUCache<string, Job>({
    max: REMEMBERED,
    dispose: (job) => job.end("stopped"),
  });
  /** By queue, the end of its last job and how many it holds. */
  private readonly queues = new Map<string, { end: Promise<void>; length: number }>();

  constructor(private readonly send: Send) {}

  find(id: JobId): Job | undefined {
    return this.known.get(keyOf(id));
  }

  queueLength(name: string): number {
    return this.queues.get(name)?.length ?? 0;
  }

  /** Replaces any job of the same name. Those in one queue take turns, so that their rates never add up. */
  start(id: JobId, queueName: string, options: JobOptions): Job {
    const job = new Job(options);
    this.known.set(keyOf(id), job);
    const queue = this.queues.get(queueName) ?? { end: Promise.resolve(), length: 0 };
    this.queues.set(queueName, queue);
    queue.length++;
    queue.end = queue.end.then(async () => {
      await job.run(this.send);
      if (--queue.length === 0) this.queues.delete(queueName);
    });
    return job;
  }

  stopAll(): void {
    this.known.clear();
  }
}

const SIMULATION_CONCURRENCY = 32;

export function reportJob(
  question: Question<"errand">,
  state: EdgeState,
  { jobs, options }: { jobs: Jobs; options: EdgeOptions },
): Answer<"errand"> {
  const job = jobs.find(question);
  if (question.stop) job?.end("stopped");
  return { edgeId: state.id, regions: options.regions, progress: job?.progress ?? null };
}

/** An edge with no plan starts an empty job, which replaces and so stops its last simulation. */
export function simulateTraffic(
  { projectId, plans }: Question<"simulate-traffic">,
  state: EdgeState,
  { jobs }: { jobs: Jobs },
): Answer<"simulate-traffic"> {
  const { requests = [], perSecond = 1 } = plans[state.id] ?? {};
  return jobs.start({ projectId, name: SIMULATION }, `${projectId} ${SIMULATION}`, {
    requests: [...requests],
    perSecond,
    concurrency: SIMULATION_CONCURRENCY,
    isFailure: ({ status }) => status >= 500,
  }).progress;
}
