import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import {
  readSimulatedTraffic,
  simulateTraffic,
  simulateTrafficInput,
  stopSimulatedTraffic,
} from "@/lib/control/cdn/inspect/simulate-traffic";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readSimulatedTraffic).describe(
  "Get the progress of simulated traffic",
  projectScopeInput,
);

export const POST = apiRoute(simulateTraffic).describe(
  "Send simulated traffic from chosen regions and countries",
  simulateTrafficInput,
);

export const DELETE = apiRoute(stopSimulatedTraffic).describe(
  "Stop simulated traffic",
  projectScopeInput,
);
