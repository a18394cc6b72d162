import { LRUCache } from "lru-cache";
import type { JobId } from "@/lib/protocol/rpc/jobs";
import { Job, type JobOptions, type Send } from "./job";

const REMEMBERED = 200;

const keyOf = ({ projectId, name }: JobId) => `${projectId} ${name}`;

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
  start(id: JobId, queueName: string, terms: JobOptions): Job {
    const job = new Job(terms);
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
