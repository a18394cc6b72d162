import { getHttpsStatus, httpsStatusInput } from "@/lib/control/cdn/certificates/read-certificates";
import { apiRoute } from "@/lib/control/http/api-route";

export const GET = apiRoute(getHttpsStatus).describe(
  "See each name's certificate, and what holds it up",
  httpsStatusInput,
);
