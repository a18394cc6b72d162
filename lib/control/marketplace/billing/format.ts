/** Billing dates are in UTC wherever they are read, so a page, a PDF and a CSV file agree. */
const DAY = new Intl.DateTimeFormat("en-US", { dateStyle: "medium", timeZone: "UTC" });

export function formatDay(at: number | string): string {
  return DAY.format(new Date(at));
}

export function formatMoment(at: number): string {
  return `${formatDay(at)}, ${new Date(at).toISOString().slice(11, 16)} UTC`;
}

export function formatPeriod({ start, end }: { start: number | string; end: number | string }) {
  const [first, last] = [formatDay(start), formatDay(end)];
  if (first === last) return first;
  return `${first.slice(-4) === last.slice(-4) ? first.slice(0, -6) : first} – ${last}`;
}

/** The time to the same day of the next month, or to its last day if it is shorter. */
export function monthAheadMs(now: number): number {
  const later = new Date(now);
  later.setUTCMonth(later.getUTCMonth() + 1);
  if (later.getUTCDate() !== new Date(now).getUTCDate()) later.setUTCDate(0);
  return later.getTime() - now;
}
