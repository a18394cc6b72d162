import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { readInvoice, readInvoiceInput } from "@/lib/marketplace/inbound/invoices";

export const GET = installationRoute(readInvoice).describe("Get invoice", readInvoiceInput);
