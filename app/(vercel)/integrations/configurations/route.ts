import { apiRoute } from "@/lib/control/http/api-route";
import { vercelConfiguration } from "@/lib/control/http/marketplace/vercel-shapes";
import {
  listInstallations,
  listInstallationsInput,
} from "@/lib/control/marketplace/installations/read-installations";

export const GET = apiRoute(async (ctx, input) => {
  const all = await listInstallations(ctx, { ...input, integration: input.integrationIdOrSlug });
  return all.filter(({ canUninstall }) => canUninstall).map(vercelConfiguration);
}).describe("List a team's installations", listInstallationsInput, {
  renamed: { integration: "integrationIdOrSlug" },
});
