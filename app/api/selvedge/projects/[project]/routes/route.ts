import { apiRoute } from "@/lib/http/api-route";
import { getRules } from "@/lib/routing/read-rules";

export const GET = apiRoute(getRules);
