import { purgeCacheRoute } from "@/lib/control/http/other-cdns/cloudflare";

export const POST = purgeCacheRoute;
