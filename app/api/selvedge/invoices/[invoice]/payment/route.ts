import { apiRoute } from "@/lib/control/http/api-route";
import { recordPayment, recordPaymentInput } from "@/lib/control/marketplace/billing/pay-invoice";

export const POST = apiRoute(recordPayment).describe(
  "Record that an invoice was paid elsewhere",
  recordPaymentInput,
);
