import {
  listCertificates,
  listCertificatesInput,
} from "@/lib/control/cdn/certificates/read-certificates";
import {
  dnsOrderInput,
  issueCertificate,
  issueCertificateInput,
  orderByDns,
} from "@/lib/control/cdn/certificates/request-certificates";
import {
  uploadCertificate,
  uploadCertificateInput,
} from "@/lib/control/cdn/certificates/write-certificates";
import { apiRoute, liveRoute } from "@/lib/control/http/api-route";
import { pagination } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listCertificates(ctx, input);
  return { certs: page.items, pagination: pagination(page) };
}).describe("List a team's certificates", listCertificatesInput);

export const PUT = liveRoute(uploadCertificate).describe(
  "Upload a certificate",
  uploadCertificateInput,
);

export const POST = apiRoute(issueCertificate).describe(
  "Order a certificate, and wait for it",
  issueCertificateInput,
);

export const PATCH = apiRoute(orderByDns).describe(
  "Begin or finish an order that TXT records prove",
  dnsOrderInput,
);
