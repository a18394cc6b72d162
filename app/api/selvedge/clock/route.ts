import { advanceClockInput } from "@/lib/control/cdn/edges/clock";
import { liveRoute } from "@/lib/control/http/api-route";
import { publishedRoute } from "@/lib/control/http/marketplace/provider-routes";
import { advanceTime, readClock } from "@/lib/control/marketplace/billing/advance-invoice";

export const GET = publishedRoute(readClock).describe("Read the time by which billing runs");

export const POST = liveRoute(advanceTime).describe("Advance the test clock", advanceClockInput);
