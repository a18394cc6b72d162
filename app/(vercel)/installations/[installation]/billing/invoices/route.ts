import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { submitInvoice, submitInvoiceInput } from "@/lib/control/marketplace/inbound/invoices";

export const POST = installationRoute(submitInvoice).describe("Submit invoice", submitInvoiceInput);
