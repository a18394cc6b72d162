import { apiRoute } from "@/lib/http/api-route";
import { testRequest } from "@/lib/routing/test-request";

export const POST = apiRoute(testRequest);
