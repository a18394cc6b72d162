import { apiRoute } from "@/lib/http/api-route";
import { vercelConfiguration } from "@/lib/marketplace/http/vercel-shapes";
import {
  listInstallations,
  listInstallationsInput,
} from "@/lib/marketplace/installations/read-installations";

export const GET = apiRoute(async (ctx, input) => {
  const all = await listInstallations(ctx, { ...input, integration: input.integrationIdOrSlug });
  return all.filter(({ canUninstall }) => canUninstall).map(vercelConfiguration);
}).describe("List a team's installations", listInstallationsInput, {
  renamed: { integration: "integrationIdOrSlug" },
});
