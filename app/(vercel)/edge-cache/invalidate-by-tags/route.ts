import { purgeRoute } from "@/lib/control/http/purge-route";

export const POST = purgeRoute("Mark content stale by tag", {
  mode: "invalidate",
  selector: "tags",
});
