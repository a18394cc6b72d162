import { apiRoute } from "@/lib/control/http/api-route";
import { listCustomers } from "@/lib/control/marketplace/integrations/read-integrations";
import { getIntegrationInput } from "@/lib/control/marketplace/model/integration";

export const GET = apiRoute(async (ctx, input) => ({
  installations: await listCustomers(ctx, input),
})).describe("List every team's installations of an integration", getIntegrationInput);
