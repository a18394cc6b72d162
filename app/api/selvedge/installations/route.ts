import { apiRoute } from "@/lib/http/api-route";
import { installInput, installIntegration } from "@/lib/marketplace/installations/install";
import {
  listInstallations,
  listInstallationsInput,
} from "@/lib/marketplace/installations/read-installations";

export const GET = apiRoute(async (ctx, input) => ({
  installations: await listInstallations(ctx, input),
})).describe("List a team's installations", listInstallationsInput);

export const POST = apiRoute(installIntegration).describe("Install an integration", installInput);
