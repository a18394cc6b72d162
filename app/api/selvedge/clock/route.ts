import { advanceClockInput } from "@/lib/changes/clock";
import { liveRoute } from "@/lib/http/api-route";
import { advanceTime, readClock } from "@/lib/marketplace/billing/advance-time";
import { publishedRoute } from "@/lib/marketplace/http/published-route";

export const GET = publishedRoute(readClock).describe("Read the time by which billing runs");

export const POST = liveRoute(advanceTime).describe("Advance the test clock", advanceClockInput);
