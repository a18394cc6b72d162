import { apiRoute } from "@/lib/control/http/api-route";
import { getInvoice, getInvoiceInput } from "@/lib/control/marketplace/billing/read-invoices";

export const GET = apiRoute(getInvoice).describe(
  "Get an invoice, with its lines and timeline",
  getInvoiceInput,
);
