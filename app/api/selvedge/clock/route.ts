import { advanceClockInput } from "@/lib/changes/clock";
import { liveRoute } from "@/lib/http/api-route";
import { advanceTime, readClock } from "@/lib/marketplace/billing/advance-time";
import { publicRoute } from "@/lib/marketplace/http/public-route";

export const GET = publicRoute(readClock).describe("Read the time by which billing runs");

export const POST = liveRoute(advanceTime).describe("Advance the test clock", advanceClockInput);
