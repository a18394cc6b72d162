import { apiRoute } from "@/lib/http/api-route";
import { exportInvoices, exportInvoicesInput } from "@/lib/marketplace/export/export-invoices";

export const GET = apiRoute(exportInvoices).describe(
  "Download a list of invoices as CSV",
  exportInvoicesInput,
);
