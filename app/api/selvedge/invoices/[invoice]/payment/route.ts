import { apiRoute } from "@/lib/http/api-route";
import { recordPayment, recordPaymentInput } from "@/lib/marketplace/billing/pay-invoice";

export const POST = apiRoute(recordPayment).describe(
  "Record that an invoice was paid elsewhere",
  recordPaymentInput,
);
