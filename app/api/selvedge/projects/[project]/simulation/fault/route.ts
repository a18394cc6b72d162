import { projectScopeInput } from "@/lib/control/accounts/teams/access";
import {
  endFault,
  endFaultInput,
  readFault,
  setFault,
  setFaultInput,
} from "@/lib/control/cdn/inspect/origin-fault";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(readFault).describe(
  "Get the simulated origin fault",
  projectScopeInput,
);

export const PUT = apiRoute(setFault).describe(
  "Simulate a slow or failing origin in preview",
  setFaultInput,
);

export const DELETE = apiRoute(endFault).describe("End the simulated origin fault", endFaultInput);
