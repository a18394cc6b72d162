import { purgeRoute } from "@/lib/control/http/purge-route";

export const POST = purgeRoute("Empty the CDN cache", {
  mode: "delete",
  selector: "all",
  layers: ["cdn"],
});
