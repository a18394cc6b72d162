import { resendDelivery, resendDeliveryInput } from "@/lib/control/cdn/webhooks/write-webhooks";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(resendDelivery).describe("Send an event again", resendDeliveryInput);
