import {
  retryCertificate,
  retryCertificateInput,
} from "@/lib/control/cdn/certificates/request-certificates";
import { apiRoute } from "@/lib/control/http/api-route";

export const POST = apiRoute(retryCertificate).describe(
  "Try a name's failed order again now",
  retryCertificateInput,
);
