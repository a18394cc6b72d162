/** Versions that each hold a whole list, as the rules' and the firewall's do: who made each change, and how changes come apart. */
import { applyListChanges, type ListKind } from "@/lib/protocol/staging/apply-list-changes";
import { type Author, distinctAuthors, isBy, listNames } from "@/lib/protocol/staging/authors";
import {
  diffList,
  isMoved,
  type ListItem,
  movedIds,
  type Row,
} from "@/lib/protocol/staging/diff-list";
import {
  authorOf,
  type Current,
  LISTED_OVERLAPS,
  type Scope,
  type VersionStore,
} from "./version-transitions";

const AUDITED_CHANGES = 20;

/** By a changed item's id. */
export type Credits = Record<string, { authors: Author[]; moved?: true }>;

export interface ListVersion<Item> {
  rules: Item[];
  credits: Credits;
  /** Who edited it last. */
  authorName: string;
}

/** The comparisons of one kind's versions, with each change's authors. */
export function listCredits<Item extends ListItem>(kind: ListKind<Item>) {
  type Versions = Current<ListVersion<Item>>;

  /** The whole diff of a version against the one that it was made from. */
  function creditedDiff(base: Item[] = [], version?: ListVersion<Item>): Row<Item>[] {
    if (!version) return base;
    const credits = new Map(Object.entries(version.credits));
    const moved = new Set([...credits].flatMap(([id, credit]) => (credit.moved ? id : [])));
    const unknown = [{ id: null, name: version.authorName }];
    return diffList(base, version.rules, moved, kind).map((row) =>
      row.action ? { ...row, authors: credits.get(row.id)?.authors ?? unknown } : row,
    );
  }

  /** The staged version's diff against the live one. */
  function stagedDiff({ live, staged }: Versions): Row<Item>[] {
    return creditedDiff(live?.rules, staged);
  }

  function withChanges(current: Versions, isTaken: (row: Row<Item>) => boolean) {
    return applyListChanges(kind, current.live?.rules ?? [], stagedDiff(current), isTaken);
  }

  /**
   * The credits for how `rules` differ from `base`. A change keeps its authors from the `earlier` diff, and gains
   * `editor` if it is new or among the `edited` rows. A removal or its undoing leaves nothing of the earlier change.
   */
  function credit(
    base: Item[],
    rules: Item[],
    earlier: Row<Item>[],
    editor: Author,
    edited: Row<Item>[] = [],
  ): Credits {
    const authors = new Map(earlier.map((row) => [row.id, row.authors]));
    for (const { id, action } of edited) {
      const kept = action === "~" ? (authors.get(id) ?? []) : [];
      if (action) authors.set(id, distinctAuthors([...kept, editor]));
    }
    const changes = diffList(base, rules, movedIds([...earlier, ...edited]), kind).filter(
      ({ action }) => action,
    );
    return Object.fromEntries(
      changes.map((row) => [
        row.id,
        { authors: authors.get(row.id) ?? [editor], ...(isMoved(row) && { moved: true }) },
      ]),
    );
  }

  /** The credits after an edit from the draft to `rules`, and its details for the activity log. `earlier` is the draft's diff. */
  function creditEdit(
    { live, staged }: Versions,
    earlier: Row<Item>[],
    rules: Item[],
    editor: Author,
    movedId?: string,
  ) {
    const unpublished = earlier.flatMap(({ id, action }) => (action === "+" ? id : []));
    const moved = new Set(movedId ? [movedId] : unpublished);
    const edited = diffList((staged ?? live)?.rules ?? [], rules, moved, kind);
    const changed = edited.flatMap(({ action, name }) => (action ? `${action} ${name}` : []));
    return {
      credits: credit(live?.rules ?? [], rules, earlier, editor, edited),
      details: { changed: changed.slice(0, AUDITED_CHANGES), count: changed.length },
    };
  }

  return {
    kind,
    creditedDiff,
    stagedDiff,
    credit,
    creditEdit,
    /** The live list with one person's staged changes. */
    withOwnChanges: (current: Versions, userId: string) =>
      withChanges(current, ({ authors }) => isBy(authors, userId)),
    /** The live list with everyone's staged changes but one person's. */
    withOthersChanges: (current: Versions, userId: string) =>
      withChanges(current, ({ authors }) => !isBy(authors, userId)),
  };
}

interface ListStorage<Item, Version> {
  /** Refuses a list that the edges could not hold. */
  check(rules: Item[]): void;
  createPast(scope: Scope<Version>, content: ListVersion<Item>): Promise<Version>;
  /** Puts this in the staged version's place, or nothing if it has no changes. */
  replaceStaged(
    scope: Scope<Version>,
    staged: Version,
    content: ListVersion<Item>,
  ): Promise<Version | undefined>;
}

/** The part of a `VersionStore` that takes changes apart by author, and carries them over. */
export function listTransitions<Item extends ListItem, Version extends ListVersion<Item>>(
  {
    kind,
    credit,
    stagedDiff,
    withOwnChanges,
    withOthersChanges,
  }: ReturnType<typeof listCredits<Item>>,
  { check, createPast, replaceStaged }: ListStorage<Item, Version>,
): Pick<
  VersionStore<Version>,
  "shares" | "orderObstacle" | "splitOwn" | "dropOwn" | "carryOver" | "overlaps"
> {
  /** Stages `rules` over `base`, with the credits that their changes have now. */
  function restage(scope: Scope<Version>, staged: Version, base: Item[], rules: Item[]) {
    const credits = credit(base, rules, stagedDiff(scope.current), authorOf(scope.ctx));
    const names = Object.values(credits).flatMap(({ authors }) => authors.map(({ name }) => name));
    const authorName = names.includes(staged.authorName) ? staged.authorName : (names.at(-1) ?? "");
    return replaceStaged(scope, staged, { rules, credits, authorName });
  }

  return {
    shares: async ({ current }) =>
      stagedDiff(current).flatMap(({ authors, name }) =>
        authors ? { authors, count: 1, example: `"${name}"` } : [],
      ),

    orderObstacle({ ctx, current }, _staged, action) {
      const apply = action === "discard" ? withOthersChanges : withOwnChanges;
      const { placed, other } = apply(current, ctx.actor.userId).crossing ?? {};
      if (!placed || !other) return undefined;
      return action === "discard"
        ? `${listNames(placed.authors)} placed "${placed.name}". Without your move of "${other.name}", the two would run in the opposite order.`
        : `${listNames(other.authors)} moved "${other.name}". Without that move, "${other.name}" and your "${placed.name}" would run in the opposite order.`;
    },

    async splitOwn(scope, staged) {
      const { ctx, current } = scope;
      const { rules } = withOwnChanges(current, ctx.actor.userId);
      check(rules);
      await restage(scope, staged, rules, staged.rules);
      const credits = credit(current.live?.rules ?? [], rules, stagedDiff(current), authorOf(ctx));
      return createPast(scope, { rules, credits, authorName: ctx.actor.name });
    },

    dropOwn(scope, staged) {
      const { rules } = withOthersChanges(scope.current, scope.ctx.actor.userId);
      check(rules);
      return restage(scope, staged, scope.current.live?.rules ?? [], rules);
    },

    async carryOver(scope, staged, restored) {
      const { rules } = applyListChanges(kind, restored.rules, stagedDiff(scope.current));
      check(rules);
      return restage(scope, staged, restored.rules, rules);
    },

    async overlaps({ current }, _staged, restored) {
      const { overlaps } = applyListChanges(kind, restored.rules, stagedDiff(current));
      const listed = overlaps
        .slice(0, LISTED_OVERLAPS)
        .map(({ row: { name, authors = [] }, outcome }) => ({
          name: `"${name}"`,
          authors,
          outcome,
        }));
      return { listed, count: overlaps.length };
    },
  };
}
