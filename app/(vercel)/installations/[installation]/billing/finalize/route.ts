import { installationRoute } from "@/lib/marketplace/http/installation-route";
import { finalizeBilling } from "@/lib/marketplace/inbound/invoices";

export const POST = installationRoute(finalizeBilling, 204).describe("Finalize installation");
