import { apiRoute } from "@/lib/http/api-route";
import { endFault, readFault, setFault, setFaultInput } from "@/lib/simulation/origin-fault";
import { simulationInput } from "@/lib/simulation/simulate-traffic";

export const GET = apiRoute(readFault).describe("Get the simulated origin fault", simulationInput);

export const PUT = apiRoute(setFault).describe(
  "Simulate a slow or failing origin in preview",
  setFaultInput,
);

export const DELETE = apiRoute(endFault).describe(
  "End the simulated origin fault",
  simulationInput,
);
