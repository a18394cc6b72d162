import { advanceClockInput } from "@/lib/changes/clock";
import { liveRoute } from "@/lib/http/api-route";
import { advanceTime } from "@/lib/marketplace/billing/advance-time";

export const POST = liveRoute(advanceTime).describe("Advance the test clock", advanceClockInput);
