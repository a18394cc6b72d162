import type { KeyTarget } from "@/lib/protocol/cache/key-settings";
import { EVERY_TAG, isOriginsTag } from "@/lib/protocol/cache/tags";
import { purgedTags, TAGGED_IMAGE } from "@/lib/protocol/images/source";
import type { PurgeOrder } from "@/lib/protocol/log/changes";
import { isUrlSelector } from "@/lib/protocol/purge/urls";
import { type Mark, markOf, mergeMarks } from "./mark";
import { type AskedUrl, UrlMarks } from "./url-marks";

const MAX_MARKS = 100_000;

/** How purges have affected one response. */
export interface PurgeStatus {
  /** Purges up to this number are accounted for. It starts as the number current when the fetch began. */
  sequence: number;
  /**
   * Purges by URL are accounted for only up to this number, if it is set. Several URLs may share a copy,
   * so no request can settle such a purge for the others, and each compares its own URL with the marks.
   */
  urlSequence?: number;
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

/** The number that a copy takes to another tier, where any of its URLs may be asked for. */
export function lineageSequence({ sequence, urlSequence = sequence }: PurgeStatus): number {
  return urlSequence;
}

function dropIfOlder(purgeStatus: PurgeStatus, since: number, floor: number): void {
  if (since >= floor) return;
  purgeStatus.dropped = true;
  purgeStatus.purge = floor;
}

/** Notes a mark in the status of a response that it names, unless all its purges came before `since`. */
function applyMark(purgeStatus: PurgeStatus, mark: Mark | undefined, since: number): void {
  if (!mark || mark.sequence <= since) return;
  purgeStatus.invalidated = true;
  purgeStatus.purge = Math.max(purgeStatus.purge ?? 0, mark.sequence);
  const soonest = mark.deletions.find(({ sequence }) => sequence > since);
  if (soonest) purgeStatus.deleteAtMs = Math.min(purgeStatus.deleteAtMs, soonest.atMs);
}

/** What purges have done to the responses of one site. */
export abstract class Marks {
  /** The number of the latest purge. */
  abstract readonly latest: number;

  /** The marks of the purges by URL and by prefix that name any of these. */
  abstract findByUrl(urls: readonly AskedUrl[]): Mark[];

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

  findByUrl(urls: readonly AskedUrl[]): Mark[] {
    return [...this.parent.findByUrl(urls), ...this.child.findByUrl(urls)];
  }

  update(purgeStatus: PurgeStatus, tags: readonly string[]): PurgeStatus {
    const { sequence } = purgeStatus;
    this.parent.update(purgeStatus, tags).sequence = sequence;
    this.child.update(purgeStatus, tags).sequence = Math.max(sequence, this.latest);
    return purgeStatus;
  }
}

/**
 * A site's marks as one request sees them: a purge of any of its URLs applies to whichever copy it finds.
 * It searches once after each purge, so the fast path, which keeps it in a memo, only compares numbers.
 */
export class RequestMarks extends Marks {
  private found: Mark[] | undefined;
  private foundAt = -1;

  constructor(
    private readonly site: Marks,
    private readonly urls: readonly AskedUrl[],
  ) {
    super();
  }

  get latest(): number {
    return this.site.latest;
  }

  findByUrl(urls: readonly AskedUrl[]): Mark[] {
    return this.site.findByUrl(urls);
  }

  update(purgeStatus: PurgeStatus, tags: readonly string[]): PurgeStatus {
    const { urlSequence } = this.site.update(purgeStatus, tags);
    if (urlSequence === undefined) return purgeStatus;
    if (!this.found || this.foundAt !== this.latest) {
      this.found = this.site.findByUrl(this.urls);
      this.foundAt = this.latest;
    }
    for (const mark of this.found) applyMark(purgeStatus, mark, urlSequence);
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
  private byUrl: UrlMarks | undefined;
  private keyTarget: KeyTarget = (target) => target;
  private latestByUrl = 0;
  /** Like `floor`, for a status's `urlSequence`. */
  private urlFloor = 0;

  constructor(private readonly maxMarks = MAX_MARKS) {
    super();
  }

  apply(
    sequence: number,
    order: Pick<PurgeOrder, "selector" | "values" | "deleteAtMs" | "only">,
  ): void {
    this.latest = sequence;
    const { selector, values } = order.only ?? order;
    const mark = markOf(sequence, order.deleteAtMs);
    if (isUrlSelector(selector)) {
      this.latestByUrl = sequence;
      this.byUrl ??= new UrlMarks(this.keyTarget);
      this.byUrl.add(selector, values, mark);
      this.urlFloor = Math.max(this.urlFloor, this.byUrl.floor);
    } else if (selector === "tags" || selector === "srcImages") {
      this.markTags(selector === "tags" ? values : values.flatMap(purgedTags), mark);
    } else {
      // This is `all`, or a later release's selector, which could name any copy.
      this.floor = this.urlFloor = sequence;
      this.marks.clear();
      this.byUrl = undefined;
    }
  }

  /** Has URLs compared as the project's key settings leave them. */
  keyBy(keyTarget: KeyTarget): void {
    this.keyTarget = keyTarget;
    this.byUrl?.rekey(keyTarget);
    this.urlFloor = Math.max(this.urlFloor, this.byUrl?.floor ?? 0);
  }

  findByUrl(urls: readonly AskedUrl[]): Mark[] {
    return this.byUrl?.find(urls) ?? [];
  }

  update(purgeStatus: PurgeStatus, tags: readonly string[]): PurgeStatus {
    if (purgeStatus.urlSequence !== undefined)
      dropIfOlder(purgeStatus, purgeStatus.urlSequence, this.urlFloor);
    if (purgeStatus.sequence >= this.latest) return purgeStatus;
    if (purgeStatus.sequence < this.latestByUrl) purgeStatus.urlSequence ??= purgeStatus.sequence;
    dropIfOlder(purgeStatus, purgeStatus.sequence, Math.max(this.floor, this.urlFloor));
    // A snapshot purges this tag in place of the purges by tag that it has no room for.
    const implied = tags.some(isOriginsTag) ? [EVERY_TAG, TAGGED_IMAGE] : [EVERY_TAG];
    for (const tag of [...implied, ...tags]) {
      applyMark(purgeStatus, this.marks.get(tag), purgeStatus.sequence);
    }
    purgeStatus.sequence = this.latest;
    return purgeStatus;
  }

  private markTags(tags: readonly string[], mark: Mark): void {
    for (const tag of tags) {
      const merged = mergeMarks(this.marks.get(tag), mark);
      this.marks.delete(tag);
      this.marks.set(tag, merged);
    }
    if (this.marks.size > this.maxMarks) this.foldOldestHalf();
  }

  private foldOldestHalf(): void {
    for (const [tag, { sequence }] of this.marks) {
      if (this.marks.size <= this.maxMarks / 2) return;
      this.floor = sequence;
      this.marks.delete(tag);
    }
  }
}
