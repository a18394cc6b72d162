import {
  replayRequests,
  replayRequestsInput,
} from "@/lib/control/cdn/rules/replay/replay-requests";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(replayRequests).describe(
  "Run recent requests through the live and the staged rules and redirects",
  replayRequestsInput,
);
