import { setTimeout as sleep } from "node:timers/promises";
import type { SelvedgeError } from "@/lib/protocol/errors";

const POLL_MS = 5;

interface Background {
  isBusy: boolean;
  /** Ends what can be done again later. */
  interrupt?(): void;
}

/** All that uses the control plane's database passes here, so that an upgrade can hold it back. */
export class Gate {
  private waiting: (() => void)[] | undefined;
  private refusal: SelvedgeError | undefined;
  private running = 0;
  private readonly others: Background[] = [];

  get isOpen(): boolean {
    return !this.waiting && !this.refusal;
  }

  get waitingCount(): number {
    return this.waiting?.length ?? 0;
  }

  /** Runs `work` at once, or else when the gate opens. It rejects if the gate refuses. */
  run<Value>(work: () => Promise<Value>): Promise<Value> {
    const { waiting, refusal } = this;
    if (waiting) return new Promise((resolve) => waiting.push(() => resolve(this.run(work))));
    if (refusal) return Promise.reject(refusal);
    const working = work();
    this.running++;
    return working.finally(() => this.running--);
  }

  /** Makes a periodic job skip its turns while the gate is not open. */
  guard(job: () => Promise<void>): () => Promise<void> {
    return async () => (this.isOpen ? this.run(job) : undefined);
  }

  /** Has `quiet` wait for work that goes on in the background too. */
  watch(other: Background): void {
    this.others.push(other);
  }

  hold(): void {
    this.waiting ??= [];
  }

  /** Lets what is waiting run, or with a `refusal` turns it away, and all that comes later. */
  release(refusal?: SelvedgeError): void {
    const { waiting = [] } = this;
    this.waiting = undefined;
    this.refusal = refusal;
    for (const start of waiting) start();
  }

  /** Whether all work ends within the time. After half of it, background work is interrupted if nothing else is left. */
  async quiet(waitMs: number): Promise<boolean> {
    for (const deadline = performance.now() + waitMs; ; await sleep(POLL_MS)) {
      const busy = this.others.filter(({ isBusy }) => isBusy);
      if (this.running === 0 && busy.length === 0) return true;
      const leftMs = deadline - performance.now();
      if (leftMs <= 0) return false;
      if (this.running === 0 && leftMs < waitMs / 2 && busy.every((one) => one.interrupt))
        for (const one of busy) one.interrupt?.();
    }
  }
}
