import { listRequests, listRequestsInput } from "@/lib/control/cdn/traffic/request-log";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(listRequests).describe(
  "List or follow a project's logged requests",
  listRequestsInput,
);
