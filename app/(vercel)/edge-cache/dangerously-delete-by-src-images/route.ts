import { purgeRoute } from "@/lib/control/http/purge-route";

export const POST = purgeRoute("Delete the variants of source images", {
  mode: "delete",
  selector: "srcImages",
});
