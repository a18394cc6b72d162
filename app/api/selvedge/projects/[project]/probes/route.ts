import { sendRequest, sendRequestInput } from "@/lib/control/cdn/inspect/send-request";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(sendRequest).describe(
  "Request a path in every region, and get each response with its explanation",
  sendRequestInput,
);
