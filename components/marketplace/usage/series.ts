import type { Usage } from "@/lib/control/marketplace/billing/read-usage";

export type MetricSeries = Usage["metrics"][number];

const DAY_MS = 86_400_000;
const DAYS_SHOWN = 31;

/** The month up to the newest report. A day with no report is a gap, which is not the same as a zero. */
export function everyDay(days: MetricSeries["days"]): { day: string; value: number | null }[] {
  const newest = days.at(-1);
  if (!newest) return [];
  const values = new Map(days.map(({ day, value }) => [day, value]));
  return Array.from({ length: DAYS_SHOWN }, (_, index) => {
    const at = Date.parse(newest.day) - (DAYS_SHOWN - 1 - index) * DAY_MS;
    const day = new Date(at).toISOString().slice(0, 10);
    return { day, value: values.get(day) ?? null };
  });
}
