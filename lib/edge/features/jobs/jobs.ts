import { LRUCache } from "lru-cache";
import type { ErrandId } from "@/lib/protocol/rpc/jobs";
import { Errand, type ErrandTerms, type Send } from "./job";

const REMEMBERED = 200;

const keyOf = ({ projectId, name }: ErrandId) => `${projectId} ${name}`;

/** An edge's recent errands. They live in its memory alone. */
export class Errands {
  private readonly known = new LRUCache<string, Errand>({
    max: REMEMBERED,
    dispose: (errand) => errand.end("stopped"),
  });
  /** By queue, the end of its last errand and how many it holds. */
  private readonly queues = new Map<string, { end: Promise<void>; length: number }>();

  constructor(private readonly send: Send) {}

  find(id: ErrandId): Errand | undefined {
    return this.known.get(keyOf(id));
  }

  queueLength(name: string): number {
    return this.queues.get(name)?.length ?? 0;
  }

  /** Replaces any errand of the same name. Those in one queue take turns, so that their rates never add up. */
  start(id: ErrandId, queueName: string, terms: ErrandTerms): Errand {
    const errand = new Errand(terms);
    this.known.set(keyOf(id), errand);
    const queue = this.queues.get(queueName) ?? { end: Promise.resolve(), length: 0 };
    this.queues.set(queueName, queue);
    queue.length++;
    queue.end = queue.end.then(async () => {
      await errand.run(this.send);
      if (--queue.length === 0) this.queues.delete(queueName);
    });
    return errand;
  }

  stopAll(): void {
    this.known.clear();
  }
}
