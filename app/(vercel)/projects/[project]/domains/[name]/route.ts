import { getDomain } from "@/lib/domains/read-domains";
import { removeDomain, updateDomain } from "@/lib/domains/write-domains";
import { apiRoute, liveResponse } from "@/lib/http/api-route";
import { vercelDomain } from "@/lib/http/vercel-shapes";

export const GET = apiRoute(async (ctx, input) => vercelDomain(await getDomain(ctx, input)));

export const PATCH = apiRoute(async (ctx, input) => {
  const updated = await updateDomain(ctx, input);
  return liveResponse(updated, vercelDomain(updated.value));
});

export const DELETE = apiRoute(async (ctx, input) =>
  liveResponse(await removeDomain(ctx, input), {}),
);
