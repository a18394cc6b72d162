import { apiRoute } from "@/lib/control/http/api-route";
import { payInvoice } from "@/lib/control/marketplace/billing/pay-invoice";
import { getInvoiceInput } from "@/lib/control/marketplace/billing/read-invoices";

export const POST = apiRoute(payInvoice).describe(
  "Charge an unpaid invoice to the team's card",
  getInvoiceInput,
);
