/** Money, dates and invoices in the words that pages, PDFs and CSV files share. Pure, so a browser may load it. */
import type { Discount, Item } from "../contract/billing";
import type { Invoice } from "./read-invoices";
import { STATE_NAMES } from "./states";

/** Formats a decimal string as it is, with no float on the way. A unit price keeps its fractions of a cent. */
export function formatMoney(amount: string): string {
  const [whole = "0", fraction = ""] = amount.replace("-", "").split(".");
  const cents = fraction.replace(/0+$/, "").padEnd(2, "0");
  return `${amount.startsWith("-") ? "-" : ""}$${BigInt(whole).toLocaleString("en-US")}.${cents}`;
}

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

export type Line = (Item | Discount) & { resourceName?: string | null };
export type Total = [label: string, amount: string];

/** An invoice gets its number when it is sent. */
export function invoiceName({ number, state }: Invoice): string {
  if (number) return number;
  return state === "scheduled" ? "Upcoming invoice" : "Unsent invoice";
}

export function stateName({ state, paidAt, total, refundTotal }: Invoice): string {
  if (state !== "refunded") return STATE_NAMES[state];
  if (paidAt === null) return "Cancelled";
  return refundTotal === total ? STATE_NAMES[state] : "Partly refunded";
}

/** What goes under a line's name. */
export function lineNote({ resourceName, details, start, end }: Line): string {
  const period = start && end && formatPeriod({ start, end });
  return [resourceName, details, period].filter(Boolean).join(" · ");
}

/** Two decimals, or three significant digits where that says more, so that a little is not shown as nothing. */
export function formatQuantity(value: number): string {
  const digits =
    Math.abs(value) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return value.toLocaleString("en", digits);
}

export function totalsOf({ total, refundTotal, paidAt }: Invoice): Total[] {
  const totals: Total[] = [["Total", total]];
  if (paidAt !== null && refundTotal !== "0.00") totals.push(["Refunded", `-${refundTotal}`]);
  return totals;
}
