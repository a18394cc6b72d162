import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { readInvoice, readInvoiceInput } from "@/lib/control/marketplace/inbound/invoices";

export const GET = installationRoute(readInvoice).describe("Get invoice", readInvoiceInput);
