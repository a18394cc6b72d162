import type { InvoiceState, TestCard } from "@/lib/control/base/db/generated/enums";

export type { InvoiceState, TestCard };

/** Where an invoice may go from each state. `moveInvoice` allows nothing else. */
export const NEXT_STATES: Record<InvoiceState, InvoiceState[]> = {
  draft: [],
  pending: ["scheduled", "invoiced", "refund_requested"],
  scheduled: ["invoiced", "refund_requested"],
  invoiced: ["paid", "notpaid", "refund_requested"],
  notpaid: ["notpaid", "paid", "overdue", "refund_requested"],
  overdue: ["paid", "refund_requested"],
  paid: ["refund_requested"],
  refund_requested: ["refunded"],
  refunded: ["refund_requested"],
};

export const STATE_NAMES: Record<InvoiceState, string> = {
  draft: "Draft",
  pending: "Pending",
  scheduled: "Scheduled",
  invoiced: "Invoiced",
  notpaid: "Payment failed",
  overdue: "Overdue",
  paid: "Paid",
  refund_requested: "Refund requested",
  refunded: "Refunded",
};
export const INVOICE_STATES = Object.keys(STATE_NAMES) as InvoiceState[];

/** An invoice under this is not sent. */
export const MINIMUM_TOTAL = "0.50";
export const MAXIMUM_TOTAL = "9999999999.99";

/** Nine retries, evenly over 15 days. */
export const RETRIES = 9;
export const RETRY_AFTER_MS = (15 * 86_400_000) / RETRIES;

export const CARDS: Record<TestCard, { name: string; description: string }> = {
  succeeds: { name: "Test card 4242", description: "Every charge succeeds." },
  fails_once: {
    name: "Test card 0341",
    description: "An invoice's first charge fails, and the next succeeds.",
  },
  declines: { name: "Test card 0002", description: "Every charge is declined." },
};

export function cardAccepts(card: TestCard, failedCharges: number): boolean {
  return card === "succeeds" || (card === "fails_once" && failedCharges > 0);
}

export function isUnpaid(state: InvoiceState): boolean {
  return state === "notpaid" || state === "overdue";
}
