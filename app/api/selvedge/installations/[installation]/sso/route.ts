import { apiRoute } from "@/lib/http/api-route";
import { openProvider, openProviderInput } from "@/lib/marketplace/sso/open-provider";

export const POST = apiRoute(openProvider).describe(
  "Make a link that signs you in to the provider",
  openProviderInput,
);
