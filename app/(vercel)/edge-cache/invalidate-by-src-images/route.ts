import { purgeRoute } from "@/lib/control/http/purge-route";

export const POST = purgeRoute("Mark the variants of source images stale", {
  mode: "invalidate",
  selector: "srcImages",
});
