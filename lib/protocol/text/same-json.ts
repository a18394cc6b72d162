/** JSON with its keys in order, since the database does not keep the order that they came in. */
export function canonicalJson(value: unknown): string {
  const sorted = (_key: string, member: unknown) =>
    member && typeof member === "object" && !Array.isArray(member)
      ? Object.fromEntries(Object.entries(member).sort(([a], [b]) => (a < b ? -1 : 1)))
      : member;
  return JSON.stringify(value ?? null, sorted);
}

/** Whether two values would be stored alike. Null and undefined are the same. */
export function isSame(a: unknown, b: unknown): boolean {
  return canonicalJson(a) === canonicalJson(b);
}
