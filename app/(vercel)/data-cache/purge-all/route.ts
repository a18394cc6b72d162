import { purgeRoute } from "@/lib/http/purge-route";

export const DELETE = purgeRoute({ mode: "delete", selector: "all", layers: ["runtime", "data"] });
