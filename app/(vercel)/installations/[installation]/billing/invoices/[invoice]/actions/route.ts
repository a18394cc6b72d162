import { installationRoute } from "@/lib/control/http/marketplace/installation-route";
import { refundInvoice, refundInvoiceInput } from "@/lib/control/marketplace/inbound/invoices";

export const POST = installationRoute(refundInvoice, 204).describe(
  "Refund invoice",
  refundInvoiceInput,
);
