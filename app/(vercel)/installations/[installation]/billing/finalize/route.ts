import { installationRoute } from "@/lib/control/http/marketplace/provider-routes";
import { finalizeBilling } from "@/lib/control/marketplace/inbound/invoices";

export const POST = installationRoute(finalizeBilling, 204).describe("Finalize installation");
