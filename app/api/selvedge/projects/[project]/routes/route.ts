import { apiRoute } from "@/lib/http/api-route";
import { getRules, getRulesInput } from "@/lib/routing/read-rules";

export const GET = apiRoute(getRules).describe("List a project's rules", getRulesInput);
