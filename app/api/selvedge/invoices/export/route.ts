import { apiRoute } from "@/lib/control/http/api-route";
import {
  exportInvoices,
  exportInvoicesInput,
} from "@/lib/control/marketplace/export/export-invoices";

export const GET = apiRoute(exportInvoices).describe(
  "Download a list of invoices as CSV",
  exportInvoicesInput,
);
