import { getDomain, namedDomainInput } from "@/lib/control/cdn/domains/read-domains";
import {
  removeDomain,
  removeDomainInput,
  updateDomain,
  updateDomainInput,
} from "@/lib/control/cdn/domains/write-domains";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { vercelDomain } from "@/lib/control/http/vercel-domains";

export const GET = apiRoute(async (ctx, input) =>
  vercelDomain(await getDomain(ctx, input)),
).describe("Get a domain", namedDomainInput);

export const PATCH = apiRoute(async (ctx, input) => {
  const updated = await updateDomain(ctx, input);
  return liveResponse(updated, vercelDomain(updated.value));
}).describe("Change where a domain leads", updateDomainInput);

export const DELETE = apiRoute(async (ctx, input) =>
  liveResponse(await removeDomain(ctx, input), {}),
).describe("Remove a domain", removeDomainInput);
