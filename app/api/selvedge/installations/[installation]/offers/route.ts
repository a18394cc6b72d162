import { apiRoute } from "@/lib/control/http/api-route";
import {
  offerResources,
  offerResourcesInput,
  withdrawOffers,
  withdrawOffersInput,
} from "@/lib/control/marketplace/transfers/offer-resources";

export const POST = apiRoute(offerResources).describe(
  "Offer resources to another team",
  offerResourcesInput,
);

export const DELETE = apiRoute(withdrawOffers).describe(
  "Withdraw the offers of an installation's resources",
  withdrawOffersInput,
);
