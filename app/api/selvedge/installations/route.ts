import { apiRoute } from "@/lib/control/http/api-route";
import { installInput, installIntegration } from "@/lib/control/marketplace/installations/install";
import {
  listInstallations,
  listInstallationsInput,
} from "@/lib/control/marketplace/installations/read-installations";

export const GET = apiRoute(async (ctx, input) => ({
  installations: await listInstallations(ctx, input),
})).describe("List a team's installations", listInstallationsInput);

export const POST = apiRoute(installIntegration).describe("Install an integration", installInput);
