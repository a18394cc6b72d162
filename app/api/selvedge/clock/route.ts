import { advanceClock } from "@/lib/changes/clock";
import { liveRoute } from "@/lib/http/api-route";

export const POST = liveRoute(advanceClock);
