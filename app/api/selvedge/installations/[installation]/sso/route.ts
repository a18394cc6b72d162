import { apiRoute } from "@/lib/control/http/api-route";
import { openProvider, openProviderInput } from "@/lib/control/marketplace/sso/open-provider";

export const POST = apiRoute(openProvider).describe(
  "Make a link that signs you in to the provider",
  openProviderInput,
);
