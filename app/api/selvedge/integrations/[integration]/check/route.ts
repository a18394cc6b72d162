import { apiRoute } from "@/lib/http/api-route";
import {
  checkIntegration,
  checkIntegrationInput,
  getCheckReport,
} from "@/lib/marketplace/check/check-integration";
import { getIntegrationInput } from "@/lib/marketplace/integrations/read-integrations";

export const GET = apiRoute(getCheckReport).describe(
  "Read the report of the last contract check",
  getIntegrationInput,
);

export const POST = apiRoute(async (ctx, input) => ({
  report: await checkIntegration(ctx, input),
})).describe("Check a provider against the contract", checkIntegrationInput);
