import { apiRoute } from "@/lib/control/http/api-route";
import {
  checkIntegration,
  checkIntegrationInput,
  getCheckReport,
} from "@/lib/control/marketplace/check/check-integration";
import { getIntegrationInput } from "@/lib/control/marketplace/model/integration";

export const GET = apiRoute(getCheckReport).describe(
  "Read the report of the last contract check",
  getIntegrationInput,
);

export const POST = apiRoute(async (ctx, input) => ({
  report: await checkIntegration(ctx, input),
})).describe("Check a provider against the contract", checkIntegrationInput);
