import { purgeUrlRoute } from "@/lib/control/http/other-cdns/fastly";

export const POST = purgeUrlRoute;
