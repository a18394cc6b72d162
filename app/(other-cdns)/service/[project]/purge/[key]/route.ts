import { purgeKeyRoute } from "@/lib/control/http/other-cdns/fastly";

export const POST = purgeKeyRoute;
