export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

/** A count with its noun, such as "1 rule" or "2,000 entries". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

/** Rounded down, so that only the whole is 100%. A dash where there is no whole. */
export function formatShare(part: number, whole: number): string {
  return whole === 0 ? "–" : `${Math.floor((1000 * part) / whole) / 10}%`;
}
