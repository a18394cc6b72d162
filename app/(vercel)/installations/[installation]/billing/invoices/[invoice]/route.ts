import { installationRoute } from "@/lib/control/http/marketplace/installation-route";
import { readInvoice, readInvoiceInput } from "@/lib/control/marketplace/inbound/invoices";

export const GET = installationRoute(readInvoice).describe("Get invoice", readInvoiceInput);
