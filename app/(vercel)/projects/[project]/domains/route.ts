import { listDomains } from "@/lib/domains/read-domains";
import { addDomain } from "@/lib/domains/write-domains";
import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { pagination, vercelDomain } from "@/lib/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => {
  const page = await listDomains(ctx, input);
  return { domains: page.items.map(vercelDomain), pagination: pagination(page) };
});

export const POST = apiRoute(async (ctx, input) => {
  const added = await addDomain(ctx, input);
  return liveResponse(added, vercelDomain(added.value));
});
