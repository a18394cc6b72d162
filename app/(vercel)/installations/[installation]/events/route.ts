import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { reportEvent, reportEventInput } from "@/lib/control/marketplace/inbound/installation";

export const POST = installationRoute(reportEvent, 201).describe("Create event", reportEventInput);
