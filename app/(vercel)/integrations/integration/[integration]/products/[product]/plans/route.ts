import { apiRoute } from "@/lib/control/http/api-route";
import {
  listProductPlans,
  listProductPlansInput,
} from "@/lib/control/marketplace/resources/read-plans";

export const GET = apiRoute(listProductPlans).describe(
  "List the plans of a product",
  listProductPlansInput,
);
