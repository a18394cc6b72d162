export function formatCount(count: number): string {
  return count.toLocaleString("en");
}

/** A count with its noun, such as "1 rule" or "2,000 entries". */
export function plural(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}
