const PAGE_SIZE = 50;

/** What the log asks for, given its page's URL. A value that makes no sense is ignored. */
export function logQuery(read: (name: string) => unknown) {
  const matching = (name: string, pattern: RegExp) => {
    const value = read(name);
    return typeof value === "string" && pattern.test(value) ? value : undefined;
  };
  return {
    direction: matching("direction", /^(outbound|inbound|webhook)$/),
    installation: matching("installation", /^\w+$/),
    failed: matching("failed", /^true$/),
    until: matching("until", /^\d{1,15}$/),
    limit: PAGE_SIZE,
  };
}
export type LogQuery = ReturnType<typeof logQuery>;
