import { namedDomainInput } from "@/lib/control/cdn/domains/read-domains";
import { verifyDomain } from "@/lib/control/cdn/domains/verify-domain";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { vercelDomain } from "@/lib/control/http/vercel-domains";

export const POST = apiRoute(async (ctx, input) => {
  const verified = await verifyDomain(ctx, input);
  return liveResponse(verified, vercelDomain(verified.value));
}).describe("Verify a domain by its TXT record", namedDomainInput);
