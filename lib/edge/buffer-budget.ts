/** A project may hold at most this many times what it leaves free. */
const HELD_TO_FREE = 4;

/**
 * Bounds the bytes that fills in progress hold. A project alone may hold `projectBytes`, and each always
 * leaves some free, so an origin that trickles large bodies cannot stop other projects from storing theirs.
 */
export class BufferBudget {
  private freeBytes: number;
  private readonly held = new Map<string, number>();

  constructor(projectBytes: number) {
    this.freeBytes = projectBytes + projectBytes / HELD_TO_FREE;
  }

  take(project: string, bytes: number): boolean {
    const held = (this.held.get(project) ?? 0) + bytes;
    if (held > (this.freeBytes - bytes) * HELD_TO_FREE) return false;
    this.held.set(project, held);
    this.freeBytes -= bytes;
    return true;
  }

  giveBack(project: string, bytes: number): void {
    this.held.set(project, (this.held.get(project) ?? 0) - bytes);
    this.freeBytes += bytes;
  }
}
