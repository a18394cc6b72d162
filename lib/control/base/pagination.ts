import { z } from "zod";

/** Query parameters arrive as text. */
export const queryInteger = z.coerce.number<number | string>().int().nonnegative();

/** Spread into a list's schema. `until` is the `next` of the page before. */
export const pageInput = {
  limit: queryInteger.min(1).max(1000).optional(),
  until: queryInteger.max(8.64e15).optional(),
};

export interface Page<Item> {
  items: Item[];
  next: number | null;
}

/** Cuts a page from rows that were fetched with one to spare. */
export function toPage<Item>(
  rows: Item[],
  limit: number | undefined,
  cursor: (item: Item) => number,
): Page<Item> {
  const items = rows.slice(0, limit);
  const spare = rows[items.length];
  return { items, next: spare === undefined ? null : cursor(spare) };
}

/**
 * Pages through a short list that is sorted newest first, with times for cursors as Vercel has them.
 * Items made in the same millisecond stay on one page, since a cursor cannot separate them.
 */
export function pageByTime<Item extends { createdAt: number }>(
  all: Item[],
  { limit, until = Number.POSITIVE_INFINITY }: { limit?: number; until?: number },
): Page<Item> {
  const rows = all.filter(({ createdAt }) => createdAt <= until);
  const oldest = (limit && rows[limit - 1]?.createdAt) || 0;
  const size = rows.filter(({ createdAt }) => createdAt >= oldest).length;
  return toPage(rows, size, ({ createdAt }) => createdAt);
}
