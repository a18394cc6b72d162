/**
 * Next.js shares a `'use cache'` result between concurrent requests, and within one, without asking a
 * handler. It does pass the result's tags on to each function and page that uses it. So a result's stamp
 * travels as a tag, and whatever is made from it counts as no newer. This rests on Next.js reading the
 * very array that it gives to `set`, and `test/system/next-races.test.ts` fails if that changes.
 */
import {
  type DataPosition,
  formatPosition,
  isSameLog,
  parsePosition,
} from "@/lib/protocol/http/app-headers";

const PREFIX = "_selvedge_stamp:";

export function stampTags(stamp: DataPosition | undefined): string[] {
  return stamp ? [PREFIX + formatPosition(stamp)] : [];
}

export function withoutStamps(tags: string[]): string[] {
  return tags.filter((tag) => !tag.startsWith(PREFIX));
}

/** The oldest of a piece of work's own stamp and those in its tags. One of an earlier log is older than any. */
export function oldestStamp(
  own: DataPosition | undefined,
  tags: string[],
): DataPosition | undefined {
  if (!own) return undefined;
  const used = tags.flatMap(
    (tag) => (tag.startsWith(PREFIX) && parsePosition(tag.slice(PREFIX.length))) || [],
  );
  return (
    used.find((stamp) => !isSameLog(stamp, own)) ??
    used.reduce((oldest, stamp) => (stamp.sequence < oldest.sequence ? stamp : oldest), own)
  );
}
