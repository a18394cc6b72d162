import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { refundInvoice, refundInvoiceInput } from "@/lib/control/marketplace/inbound/invoices";

export const POST = installationRoute(refundInvoice, 204).describe(
  "Refund invoice",
  refundInvoiceInput,
);
