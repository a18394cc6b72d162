const MEMORY_SECONDS = 60;

/** How often a copy is asked for. Older requests fade away over about a minute, in real time. */
export class Demand {
  private weight = 0;
  private atMs = 0;

  add(requests: number, nowMs: number): void {
    this.weight = this.faded(nowMs) + requests;
    this.atMs = nowMs;
  }

  perSecond(nowMs: number): number {
    return this.faded(nowMs) / MEMORY_SECONDS;
  }

  private faded(nowMs: number): number {
    return this.weight * Math.exp(Math.min(0, this.atMs - nowMs) / (MEMORY_SECONDS * 1000));
  }
}
