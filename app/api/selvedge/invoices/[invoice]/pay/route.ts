import { apiRoute } from "@/lib/http/api-route";
import { payInvoice } from "@/lib/marketplace/billing/pay-invoice";
import { getInvoiceInput } from "@/lib/marketplace/billing/read-invoices";

export const POST = apiRoute(payInvoice).describe(
  "Charge an unpaid invoice to the team's card",
  getInvoiceInput,
);
