import { liveRoute } from "@/lib/http/api-route";
import { updateRule } from "@/lib/routing/edit-rules";

export const PATCH = liveRoute(updateRule);
