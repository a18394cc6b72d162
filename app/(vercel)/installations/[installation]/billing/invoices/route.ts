import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { submitInvoice, submitInvoiceInput } from "@/lib/marketplace/inbound/invoices";

export const POST = installationRoute(submitInvoice).describe("Submit invoice", submitInvoiceInput);
