import { addDomain, domainInput } from "@/lib/control/cdn/domains/write-domains";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";

export const POST = apiRoute(async (ctx, input) => {
  const added = await addDomain(ctx, { ...input, name: input.domain });
  // Vercel's CLI looks for the name as it was typed.
  return liveResponse(added, [{ domain: input.domain, target: "PRODUCTION" }]);
}).describe("Add a domain, as Vercel's CLI does", domainInput, { renamed: { name: "domain" } });
