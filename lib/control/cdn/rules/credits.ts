/** Who made each change in a version of the rules. */
import { type Applied, applyChanges } from "@/lib/protocol/routing/apply-changes";
import { type DiffRow, diffRules, isMoved, movedIds } from "@/lib/protocol/routing/diff";
import type { Rule } from "@/lib/protocol/routing/route";
import { type Author, distinctAuthors, isBy } from "@/lib/protocol/staging/authors";
import type { Current } from "../config/version-transitions";
import type { Credits, StoredVersion } from "./versions";

/** The whole diff of a version against the one that it was made from, with each change's authors. */
export function creditedDiff(base: Rule[] = [], version?: StoredVersion): DiffRow[] {
  if (!version) return base;
  const credits = new Map(Object.entries(version.credits));
  const moved = new Set([...credits].flatMap(([id, credit]) => (credit.moved ? id : [])));
  const unknown = [{ id: null, name: version.authorName }];
  return diffRules(base, version.rules, moved).map((row) =>
    row.action ? { ...row, authors: credits.get(row.id)?.authors ?? unknown } : row,
  );
}

/** The staged version's diff against the live one. */
export function stagedDiff({ live, staged }: Current<StoredVersion>): DiffRow[] {
  return creditedDiff(live?.rules, staged);
}

/** The live rules with one person's staged changes. */
export function withOwnChanges(current: Current<StoredVersion>, userId: string): Applied {
  return applyChanges(current.live?.rules ?? [], stagedDiff(current), ({ authors }) =>
    isBy(authors, userId),
  );
}

/** The live rules with everyone's staged changes but one person's. */
export function withOthersChanges(current: Current<StoredVersion>, userId: string): Applied {
  return applyChanges(
    current.live?.rules ?? [],
    stagedDiff(current),
    ({ authors }) => !isBy(authors, userId),
  );
}

/**
 * The credits for how `rules` differ from `base`. A change keeps its authors from the `earlier` diff, and gains
 * `editor` if it is new or among the `edited` rows. A removal or its undoing leaves nothing of the earlier change.
 */
export function credit(
  base: Rule[],
  rules: Rule[],
  earlier: DiffRow[],
  editor: Author,
  edited: DiffRow[] = [],
): Credits {
  const authors = new Map(earlier.map((row) => [row.id, row.authors]));
  for (const { id, action } of edited) {
    const kept = action === "~" ? (authors.get(id) ?? []) : [];
    if (action) authors.set(id, distinctAuthors([...kept, editor]));
  }
  const changes = diffRules(base, rules, movedIds([...earlier, ...edited])).filter(
    ({ action }) => action,
  );
  return Object.fromEntries(
    changes.map((row) => [
      row.id,
      { authors: authors.get(row.id) ?? [editor], ...(isMoved(row) && { moved: true }) },
    ]),
  );
}
