import { EVERY_TAG } from "@/lib/protocol/cache/tags";
import { purgedTags } from "@/lib/protocol/images/source";
import type { PurgeOrder } from "@/lib/protocol/log/changes";

const MAX_MARKS = 100_000;
const MAX_DELETIONS_PER_TAG = 8;

interface Deletion {
  sequence: number;
  atMs: number;
}

interface Mark {
  /** The latest purge of either kind. */
  sequence: number;
  /** Ascending in both sequence and deadline. */
  deletions: Deletion[];
}

/** How purges have affected one response. */
export interface PurgeStatus {
  /** Purges up to this number are accounted for. It starts as the number current when the fetch began. */
  sequence: number;
  invalidated: boolean;
  deleteAtMs: number;
  /** Older than the floor, so that it counts as never stored. */
  dropped: boolean;
  /** The number of the latest purge that has reached it. */
  purge?: number;
}

export function untouched(sequence: number): PurgeStatus {
  return { sequence, invalidated: false, deleteAtMs: Number.POSITIVE_INFINITY, dropped: false };
}

function withDeletion(earlier: Deletion[], added: Deletion): Deletion[] {
  // The new deletion covers all that the earlier ones do, so only a sooner deadline still matters.
  const deletions = [...earlier.filter(({ atMs }) => atMs < added.atMs), added];
  const [first, second] = deletions;
  if (first && second && deletions.length > MAX_DELETIONS_PER_TAG) {
    // Merging can only bring a deletion forward.
    deletions.splice(0, 2, { sequence: second.sequence, atMs: first.atMs });
  }
  return deletions;
}

/** What purges have done to the responses of one site. */
export abstract class Marks {
  /** The number of the latest purge. */
  abstract readonly latest: number;

  /** Brings a response's purge status up to date. It costs nothing unless there has been a purge since. */
  abstract update(purgeStatus: PurgeStatus, tags: readonly string[]): PurgeStatus;

  /** Whether a response has been purged in any way. A purge status alone says only what was so at its last look-up. */
  isPurged(purgeStatus: PurgeStatus, tags: readonly string[]): boolean {
    const { invalidated, dropped } = this.update(purgeStatus, tags);
    return invalidated || dropped;
  }

  /** The same, for a response with these tags that was fetched at `sequence`. */
  purgedSince(sequence: number, tags: readonly string[]): boolean {
    return this.isPurged(untouched(sequence), tags);
  }
}

/** For a response that one project serves from another: a purge of either applies. */
export class JointMarks extends Marks {
  constructor(
    private readonly parent: Marks,
    private readonly child: Marks,
  ) {
    super();
  }

  get latest(): number {
    return Math.max(this.parent.latest, this.child.latest);
  }

  update(purgeStatus: PurgeStatus, tags: readonly string[]): PurgeStatus {
    const { sequence } = purgeStatus;
    this.parent.update(purgeStatus, tags).sequence = sequence;
    this.child.update(purgeStatus, tags).sequence = Math.max(sequence, this.latest);
    return purgeStatus;
  }
}

/**
 * The purges of one project and environment. A purge notes its number against each tag and touches
 * no entry; a response is compared with those numbers when it is next looked up.
 */
export class PurgeMarks extends Marks {
  latest = 0;
  private floor = 0;
  /** Ordered from the least to the most recently purged. */
  private readonly marks = new Map<string, Mark>();

  constructor(private readonly maxMarks = MAX_MARKS) {
    super();
  }

  apply(
    sequence: number,
    { selector, values, deleteAtMs }: Pick<PurgeOrder, "selector" | "values" | "deleteAtMs">,
  ): void {
    this.latest = sequence;
    if (selector === "all") {
      this.floor = sequence;
      this.marks.clear();
      return;
    }
    for (const tag of selector === "srcImages" ? values.flatMap(purgedTags) : values) {
      let deletions = this.marks.get(tag)?.deletions ?? [];
      if (deleteAtMs !== null) deletions = withDeletion(deletions, { sequence, atMs: deleteAtMs });
      this.marks.delete(tag);
      this.marks.set(tag, { sequence, deletions });
    }
    if (this.marks.size > this.maxMarks) this.foldOldestHalf();
  }

  update(purgeStatus: PurgeStatus, tags: readonly string[]): PurgeStatus {
    if (purgeStatus.sequence >= this.latest) return purgeStatus;
    if (purgeStatus.sequence < this.floor) {
      purgeStatus.dropped = true;
      purgeStatus.purge = this.floor;
    }
    for (const tag of [EVERY_TAG, ...tags]) {
      const mark = this.marks.get(tag);
      if (!mark || mark.sequence <= purgeStatus.sequence) continue;
      purgeStatus.invalidated = true;
      purgeStatus.purge = Math.max(purgeStatus.purge ?? 0, mark.sequence);
      const soonest = mark.deletions.find(({ sequence }) => sequence > purgeStatus.sequence);
      if (soonest) purgeStatus.deleteAtMs = Math.min(purgeStatus.deleteAtMs, soonest.atMs);
    }
    purgeStatus.sequence = this.latest;
    return purgeStatus;
  }

  private foldOldestHalf(): void {
    for (const [tag, { sequence }] of this.marks) {
      if (this.marks.size <= this.maxMarks / 2) return;
      this.floor = sequence;
      this.marks.delete(tag);
    }
  }
}
