import { apiRoute } from "@/lib/http/api-route";
import { listResourcePlans, listResourcePlansInput } from "@/lib/marketplace/resources/read-plans";

export const GET = apiRoute(listResourcePlans).describe(
  "List the plans that a resource can change to",
  listResourcePlansInput,
);
