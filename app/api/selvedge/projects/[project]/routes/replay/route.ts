import { apiRoute } from "@/lib/http/api-route";
import { replayRequests, replayRequestsInput } from "@/lib/routing/replay/replay-requests";

export const GET = apiRoute(replayRequests).describe(
  "Run recent requests through the live and the staged rules and redirects",
  replayRequestsInput,
);
