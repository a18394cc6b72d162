/** A project may hold at most this many times what it leaves free. */
const HELD_TO_FREE = 4;

/**
 * Shares out something of which the edge has a fixed amount. One project gets at most four fifths of
 * what the others have left, so however many are greedy, there is some for the next.
 */
export class FairShare {
  free: number;
  private readonly held = new Map<string, number>();

  constructor(
    private capacity: number,
    /** What each project gets even if that takes the total past `capacity`. */
    private readonly guaranteed = 0,
  ) {
    this.free = capacity;
  }

  /** What is already held stays held, even past the new capacity. */
  resize(capacity: number): void {
    this.free += capacity - this.capacity;
    this.capacity = capacity;
  }

  hasRoom(projectId: string, amount = 1): boolean {
    const held = (this.held.get(projectId) ?? 0) + amount;
    return held <= Math.max(this.guaranteed, (this.free - amount) * HELD_TO_FREE);
  }

  take(projectId: string, amount = 1): boolean {
    const hasRoom = this.hasRoom(projectId, amount);
    if (hasRoom) this.giveBack(projectId, -amount);
    return hasRoom;
  }

  giveBack(projectId: string, amount = 1): void {
    const held = (this.held.get(projectId) ?? 0) - amount;
    if (held === 0) this.held.delete(projectId);
    else this.held.set(projectId, held);
    this.free += amount;
  }
}
