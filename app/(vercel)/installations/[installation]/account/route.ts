import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { readAccount } from "@/lib/marketplace/inbound/installation";

export const GET = installationRoute(readAccount).describe("Get account");
