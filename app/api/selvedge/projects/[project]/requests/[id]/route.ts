import { traceRequest, traceRequestInput } from "@/lib/control/cdn/traffic/request-log";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(traceRequest).describe(
  "Get the trace of a logged request",
  traceRequestInput,
);
