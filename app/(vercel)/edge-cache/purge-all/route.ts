import { emptyCdnRoute } from "@/lib/control/http/purge-routes";

export const POST = emptyCdnRoute;
