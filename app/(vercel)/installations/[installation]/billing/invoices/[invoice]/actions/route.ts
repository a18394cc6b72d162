import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { refundInvoice, refundInvoiceInput } from "@/lib/marketplace/inbound/invoices";

export const POST = installationRoute(refundInvoice, 204).describe(
  "Refund invoice",
  refundInvoiceInput,
);
