import { certificateInput, getCertificate } from "@/lib/control/cdn/certificates/read-certificates";
import { removeCertificate } from "@/lib/control/cdn/certificates/write-certificates";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const GET = apiRoute(getCertificate).describe("Get a certificate", certificateInput);

export const DELETE = apiRoute(async (ctx, input) =>
  liveResponse(await removeCertificate(ctx, input), {}),
).describe("Remove a certificate", certificateInput);
