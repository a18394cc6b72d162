import { apiRoute } from "@/lib/http/api-route";
import { exportInvoice, exportInvoiceInput } from "@/lib/marketplace/export/export-invoices";

export const GET = apiRoute(exportInvoice).describe(
  "Download an invoice as PDF or CSV",
  exportInvoiceInput,
);
