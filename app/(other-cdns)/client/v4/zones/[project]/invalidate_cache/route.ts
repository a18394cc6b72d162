import { invalidateCacheRoute } from "@/lib/control/http/other-cdns/cloudflare";

export const POST = invalidateCacheRoute;
