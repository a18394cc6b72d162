import { emptyDataCacheRoute } from "@/lib/control/http/purge-routes";

export const DELETE = emptyDataCacheRoute;
