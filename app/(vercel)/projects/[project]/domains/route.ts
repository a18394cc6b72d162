import { listDomains, listDomainsInput } from "@/lib/domains/read-domains";
import { addDomain, domainInput } from "@/lib/domains/write-domains";
import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { pagination, vercelDomain } from "@/lib/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listDomains(ctx, input);
  return { domains: page.items.map(vercelDomain), pagination: pagination(page) };
}).describe("List a project's domains", listDomainsInput);

export const POST = apiRoute(async (ctx, input) => {
  const added = await addDomain(ctx, input);
  return liveResponse(added, vercelDomain(added.value));
}).describe("Add a domain", domainInput);
