import { apiRoute } from "@/lib/control/http/api-route";
import {
  getIntegrationInput,
  listCustomers,
} from "@/lib/control/marketplace/integrations/read-integrations";

export const GET = apiRoute(async (ctx, input) => ({
  installations: await listCustomers(ctx, input),
})).describe("List every team's installations of an integration", getIntegrationInput);
