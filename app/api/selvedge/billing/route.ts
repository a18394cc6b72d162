import { apiRoute } from "@/lib/control/http/api-route";
import {
  getBillingAccount,
  getBillingAccountInput,
  setCard,
  setCardInput,
} from "@/lib/control/marketplace/billing/billing-account";

export const GET = apiRoute(getBillingAccount).describe(
  "Get a team's payment method and totals",
  getBillingAccountInput,
);

export const PATCH = apiRoute(setCard).describe("Choose a test payment method", setCardInput);
