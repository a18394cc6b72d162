import { purgeRoute } from "@/lib/control/http/purge-route";

export const DELETE = purgeRoute("Empty the Runtime Cache and the data cache", {
  mode: "delete",
  selector: "all",
  layers: ["runtime", "data"],
});
