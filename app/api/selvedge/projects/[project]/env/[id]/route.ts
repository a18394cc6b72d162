import { getVariable, namedVariableInput } from "@/lib/control/cdn/variables/read-variables";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(getVariable).describe(
  "Get a variable, with its value and the routes that use it",
  namedVariableInput,
);
