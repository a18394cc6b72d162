import { getDomain, getDomainInput } from "@/lib/domains/read-domains";
import {
  domainInput,
  namedDomainInput,
  removeDomain,
  updateDomain,
} from "@/lib/domains/write-domains";
import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { vercelDomain } from "@/lib/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) =>
  vercelDomain(await getDomain(ctx, input)),
).describe("Get a domain", getDomainInput);

export const PATCH = apiRoute(async (ctx, input) => {
  const updated = await updateDomain(ctx, input);
  return liveResponse(updated, vercelDomain(updated.value));
}).describe("Change a domain's redirect", domainInput);

export const DELETE = apiRoute(async (ctx, input) =>
  liveResponse(await removeDomain(ctx, input), {}),
).describe("Remove a domain", namedDomainInput);
