import { Badge, type Tone } from "@/components/ui/badge";
import { stateName } from "@/lib/control/marketplace/billing/format";
import type { Invoice } from "@/lib/control/marketplace/billing/read-invoices";
import type { InvoiceState } from "@/lib/control/marketplace/billing/states";

export const STATE_TONES: Record<InvoiceState, Tone> = {
  draft: "neutral",
  pending: "neutral",
  scheduled: "accent",
  invoiced: "accent",
  notpaid: "warn",
  overdue: "bad",
  paid: "good",
  refund_requested: "accent",
  refunded: "neutral",
};

export function InvoiceBadge({ invoice }: { invoice: Invoice }) {
  if (invoice.state === "paid" && invoice.credit?.state === "failed")
    return <Badge tone="bad">Paid, not credited</Badge>;
  return <Badge tone={STATE_TONES[invoice.state]}>{stateName(invoice)}</Badge>;
}
