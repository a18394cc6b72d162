/** Ends the handling of a request whose visitor has left. It is no failure. */
export const CANCELLED = new Error("Nobody is waiting for the response");

/** Says that work is no longer wanted. An `AbortSignal` would cost a tenth of a whole request to make. */
export class Cancellation {
  isCancelled = false;
  reason = CANCELLED;
  private listeners: (() => void)[] = [];

  cancel(reason = CANCELLED): void {
    this.reason = reason;
    this.isCancelled = true;
    for (const listener of this.listeners.splice(0)) listener();
  }

  onCancel(listener: () => void): void {
    if (this.isCancelled) listener();
    else this.listeners.push(listener);
  }
}

type Waiter = (work: Promise<never>) => void;
const waiting = new WeakMap<Promise<unknown>, Set<Waiter>>();

function waitersOf(work: Promise<unknown>): Set<Waiter> {
  const known = waiting.get(work);
  if (known) return known;
  const waiters = new Set<Waiter>();
  const wake = () => {
    waiting.delete(work);
    for (const waiter of waiters) waiter(work as Promise<never>);
  };
  work.then(wake, wake);
  waiting.set(work, waiters);
  return waiters;
}

/**
 * Waits for work that others share, or rejects with `CANCELLED`. A plain `await` would keep every
 * visitor who has left in memory for as long as an origin hangs.
 */
export function unlessCancelled<Result>(
  work: Promise<Result>,
  cancellation: Cancellation,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    const waiters = waitersOf(work).add(resolve);
    cancellation.onCancel(() => waiters.delete(resolve) && reject(CANCELLED));
  });
}

/** The same, and cheaper, for the one waiter that the work keeps in memory anyway. */
export function unlessOwnerCancelled<Result>(
  work: Promise<Result>,
  owner: Cancellation,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    let isDone = false;
    work.then((result) => {
      isDone = true;
      resolve(result);
    }, reject);
    // Node.js reports each promise that is settled twice, which is slow.
    owner.onCancel(() => isDone || reject(CANCELLED));
  });
}
