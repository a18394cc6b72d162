import { apiRoute } from "@/lib/control/http/api-route";
import {
  exportInvoice,
  exportInvoiceInput,
} from "@/lib/control/marketplace/export/export-invoices";

export const GET = apiRoute(exportInvoice).describe(
  "Download an invoice as PDF or CSV",
  exportInvoiceInput,
);
