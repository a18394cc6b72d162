import { listDomains, listDomainsInput } from "@/lib/control/cdn/domains/read-domains";
import { addDomain, domainInput } from "@/lib/control/cdn/domains/write-domains";
import { apiRoute, liveResponse } from "@/lib/control/http/api-route";
import { vercelDomain } from "@/lib/control/http/vercel-domains";
import { pagination } from "@/lib/control/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listDomains(ctx, input);
  return { domains: page.items.map(vercelDomain), pagination: pagination(page) };
}).describe("List a project's domains", listDomainsInput);

export const POST = apiRoute(async (ctx, input) => {
  const added = await addDomain(ctx, input);
  return liveResponse(added, vercelDomain(added.value));
}).describe("Add a domain", domainInput);
