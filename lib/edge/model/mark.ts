/** What the purges of one tag, URL or prefix come to. */

const MAX_DELETIONS = 8;

interface Deletion {
  sequence: number;
  atMs: number;
}

export interface Mark {
  /** The latest purge of either kind. */
  sequence: number;
  /** Ascending in both sequence and deadline. */
  deletions: Deletion[];
}

export function markOf(sequence: number, deleteAtMs: number | null): Mark {
  return { sequence, deletions: deleteAtMs === null ? [] : [{ sequence, atMs: deleteAtMs }] };
}

function withDeletion(earlier: Deletion[], added: Deletion): Deletion[] {
  // The new deletion covers all that the earlier ones do, so only a sooner deadline still matters.
  const deletions = [...earlier.filter(({ atMs }) => atMs < added.atMs), added];
  const [first, second] = deletions;
  if (first && second && deletions.length > MAX_DELETIONS) {
    // Merging can only bring a deletion forward.
    deletions.splice(0, 2, { sequence: second.sequence, atMs: first.atMs });
  }
  return deletions;
}

/** A mark that does all that either does. Neither is changed, so marks may be shared. */
export function mergeMarks(one: Mark | undefined, other: Mark): Mark {
  if (!one) return other;
  const all = [...one.deletions, ...other.deletions].sort((a, b) => a.sequence - b.sequence);
  return {
    sequence: Math.max(one.sequence, other.sequence),
    deletions: all.reduce(withDeletion, []),
  };
}
