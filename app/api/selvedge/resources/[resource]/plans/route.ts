import { apiRoute } from "@/lib/control/http/api-route";
import {
  listResourcePlans,
  listResourcePlansInput,
} from "@/lib/control/marketplace/resources/read-plans";

export const GET = apiRoute(listResourcePlans).describe(
  "List the plans that a resource can change to",
  listResourcePlansInput,
);
