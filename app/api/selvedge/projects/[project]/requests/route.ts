import { apiRoute } from "@/lib/http/api-route";
import { listRequests, listRequestsInput } from "@/lib/traffic/list-requests";

export const GET = apiRoute(listRequests).describe(
  "List or follow a project's logged requests",
  listRequestsInput,
);
