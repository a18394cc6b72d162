/** The words in which a page and a PDF both describe an invoice. */
import type { Discount, Item } from "../contract/billing";
import { formatPeriod } from "./format";
import type { Invoice } from "./invoice";
import { STATE_NAMES } from "./states";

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

export function formatQuantity(value: number): string {
  return value.toLocaleString("en", { maximumSignificantDigits: 15 });
}

export function totalsOf({ total, refundTotal, paidAt }: Invoice): Total[] {
  const totals: Total[] = [["Total", total]];
  if (paidAt !== null && refundTotal !== "0.00") totals.push(["Refunded", `-${refundTotal}`]);
  return totals;
}
