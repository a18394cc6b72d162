export function formatCount(count: number): string {
  // The first use of a locale takes 30 ms, which every command would pay.
  if (!Number.isSafeInteger(count)) return count.toLocaleString("en");
  return String(count).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** A count with its noun, such as "1 rule" or "2,000 entries". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

/** Rounded down, so that only the whole is 100%. A dash where there is no whole. */
export function formatShare(part: number, whole: number): string {
  return whole === 0 ? "–" : `${Math.floor((1000 * part) / whole) / 10}%`;
}
