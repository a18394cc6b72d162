import { purgeKeysRoute } from "@/lib/control/http/other-cdns/fastly";

export const POST = purgeKeysRoute;
