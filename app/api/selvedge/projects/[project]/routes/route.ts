import { getRules, getRulesInput } from "@/lib/control/cdn/rules/read-rules";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(getRules).describe("List a project's rules", getRulesInput);
