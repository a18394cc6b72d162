import { apiRoute } from "@/lib/control/http/api-route";
import { cancelPurchase, retryCredit } from "@/lib/control/marketplace/billing/buy-credit";
import { getInvoiceInput } from "@/lib/control/marketplace/billing/read-invoices";

export const POST = apiRoute(retryCredit).describe(
  "Send a purchase's credit to the provider again",
  getInvoiceInput,
);

export const DELETE = apiRoute(cancelPurchase).describe(
  "Cancel a purchase that is unpaid or was not credited",
  getInvoiceInput,
);
