import { advanceClock, advanceClockInput } from "@/lib/changes/clock";
import { liveRoute } from "@/lib/http/api-route";

export const POST = liveRoute(advanceClock).describe("Advance the test clock", advanceClockInput);
