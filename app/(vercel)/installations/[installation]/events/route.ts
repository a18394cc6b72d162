import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { reportEvent, reportEventInput } from "@/lib/marketplace/inbound/installation";

export const POST = installationRoute(reportEvent, 201).describe("Create event", reportEventInput);
