/** Wakes all who wait for something to happen. Each then looks for itself at what has. */
export class Signal {
  private waiters: (() => void)[] = [];

  next(): Promise<void> {
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  fire(): void {
    if (this.waiters.length > 0) for (const wake of this.waiters.splice(0)) wake();
  }
}
