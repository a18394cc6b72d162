import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { readAccount } from "@/lib/control/marketplace/inbound/installation";

export const GET = installationRoute(readAccount).describe("Get account");
