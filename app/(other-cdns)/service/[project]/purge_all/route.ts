import { purgeAllRoute } from "@/lib/control/http/other-cdns/fastly";

export const POST = purgeAllRoute;
