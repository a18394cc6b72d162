import { apiRoute, liveRoute } from "@/lib/http/api-route";
import { addRule, deleteRules, putRules } from "@/lib/routing/edit-rules";
import { getRules } from "@/lib/routing/read-rules";

export const GET = apiRoute(getRules);
export const POST = liveRoute(addRule);
export const PUT = liveRoute(putRules);
export const DELETE = liveRoute(deleteRules);
