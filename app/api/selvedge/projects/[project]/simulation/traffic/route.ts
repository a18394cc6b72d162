import { apiRoute } from "@/lib/http/api-route";
import {
  readSimulatedTraffic,
  simulateTraffic,
  simulateTrafficInput,
  simulationInput,
  stopSimulatedTraffic,
} from "@/lib/simulation/simulate-traffic";

export const GET = apiRoute(readSimulatedTraffic).describe(
  "Get the progress of simulated traffic",
  simulationInput,
);

export const POST = apiRoute(simulateTraffic).describe(
  "Send simulated traffic from chosen regions and countries",
  simulateTrafficInput,
);

export const DELETE = apiRoute(stopSimulatedTraffic).describe(
  "Stop simulated traffic",
  simulationInput,
);
