import { apiRoute } from "@/lib/http/api-route";
import { traceRequest, traceRequestInput } from "@/lib/traffic/trace-request";

export const GET = apiRoute(traceRequest).describe(
  "Get the trace of a logged request",
  traceRequestInput,
);
